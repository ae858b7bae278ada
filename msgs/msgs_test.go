package msgs

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"slue/internal/ground/geom"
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
