package msgs

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"slue/detector"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/msgs/msg"
	"slue/pipeline"
	"slue/uncertainty"
)

// tests/ checks every type against rclpy and the rosbags library.

func TestBothByteOrdersAndAlignment(t *testing.T) {
	type message struct {
		Flag  bool
		Text  string
		Value float64
		List  []int32
	}
	want := message{true, "a", 1, []int32{-2}}
	little := []byte{0, 1, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 'a', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xf0, 0x3f, 1, 0, 0, 0, 0xfe, 0xff, 0xff, 0xff}
	big := []byte{0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 2, 'a', 0, 0, 0, 0, 0, 0, 0, 0x3f, 0xf0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0xff, 0xff, 0xff, 0xfe}
	if got := Marshal(want); !bytes.Equal(got, little) {
		t.Errorf("% x", got)
	}
	for _, data := range [][]byte{little, big} {
		var got message
		if err := Unmarshal(data, &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%+v, %v", got, err)
		}
		for cut := range data {
			if err := Unmarshal(data[:cut], &got); !errors.Is(err, ErrShort) {
				t.Errorf("cut at %d: %v", cut, err)
			}
		}
	}
}

func TestStatusConstantsMatchTheDefinition(t *testing.T) {
	for value, status := range statuses {
		if line := "uint8 " + strings.ToUpper(string(status)) + "=" + string(rune('0'+value)); !strings.Contains(msg.PoseEllipsoid, line) {
			t.Errorf("the definition lacks %q", line)
		}
	}
}

func TestEachConeJustHoldsItsAxis(t *testing.T) {
	rng := posetest.Rand(1)
	s := posetest.Table.Scene(rng)
	r := &pipeline.Result{Bound: uncertainty.Solve(t.Context(), uncertainty.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Radii: s.Radii}, uncertainty.Options{})}
	markers := Outputs{Object: &detector.Object{BoxSize: geom.Vec{2}}}.markers(Header{}, r).Markers
	squares, axes := geom.Eigen(r.Rotation)
	for axis := range 3 {
		rim := markers[3+2*axis].Points[1]
		drawn, widest := math.Acos([]float64{rim.X, rim.Y, rim.Z}[axis]), 0.0
		for range 5000 {
			u := geom.Unit(posetest.Gaussian(rng))
			rho := geom.Apply(axes, geom.Vec{u[0] * math.Sqrt(squares[0]), u[1] * math.Sqrt(squares[1]), u[2] * math.Sqrt(squares[2])})
			turned := geom.Displace(r.Centre, [6]float64{3: rho[0], 4: rho[1], 5: rho[2]})
			widest = max(widest, math.Acos(geom.Dot(geom.Column(turned.R, axis), geom.Column(r.Centre.R, axis))))
		}
		if widest > drawn+1e-9 || widest < 0.99*drawn {
			t.Errorf("axis %d sweeps %g, and its cone is %g", axis, widest, drawn)
		}
	}
}

func FuzzCDR(f *testing.F) {
	f.Add(Marshal(Image{Height: 4, Width: 4, Encoding: "bayer_rggb8", Step: 4, Data: make([]byte, 24)}))
	f.Add(Marshal(Image{Height: 2, Width: 2, Encoding: "nv12", Step: 2, Data: make([]byte, 6)}))
	f.Add(Marshal(CameraInfo{DistortionModel: "plumb_bob", D: make([]float64, 5), K: geom.Identity}))
	f.Add(Marshal(TFMessage{Transforms: make([]TransformStamped, 2)}))
	f.Fuzz(func(t *testing.T, data []byte) {
		var tf, again TFMessage
		if Unmarshal(data, &tf) == nil && (Unmarshal(Marshal(tf), &again) != nil || len(again.Transforms) != len(tf.Transforms)) {
			t.Error("a decoded message does not survive encoding")
		}
		if lens, err := ReadCamera(data, false); err == nil && !(lens.K[0] > 0) {
			t.Errorf("accepted K = %v", lens.K)
		}
		for _, compressed := range []bool{false, true} {
			if _, frame := ReadImage(data, compressed); frame.Fault == nil {
				if img, err := frame.Decode(); err == nil && len(img.RGB) != 3*img.Width*img.Height {
					t.Errorf("%d bytes for %dx%d", len(img.RGB), img.Width, img.Height)
				}
			}
		}
	})
}
