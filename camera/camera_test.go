package camera

import (
	"flag"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"slue/internal/ground/geom"
)

// tests/test_cameras.py compares the lens models with OpenCV's.

var vga = Info{Width: 640, Height: 480, Model: "plumb_bob", K: [9]float64{400, 0, 322, 0, 410, 238, 0, 0, 1}}

func apart(a, b [2]float64) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

func TestUndistortInvertsDistort(t *testing.T) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		info := vga
		info.Model = rapid.SampledFrom([]string{"plumb_bob", "rational_polynomial", "equidistant"}).Draw(t, "model")
		info.D = rapid.SliceOfN(rapid.Float64Range(-0.01, 0.01), 14, 14).Draw(t, "D")
		if info.D[0] = rapid.Float64Range(-0.15, 0.3).Draw(t, "k1"); info.Model == "equidistant" {
			info.D = info.D[:4]
		}
		c, err := New(info, false)
		if err != nil {
			t.Fatal(err)
		}
		ideal := [2]float64{rapid.Float64Range(0, 640).Draw(t, "u"), rapid.Float64Range(0, 480).Draw(t, "v")}
		seen, okThere := c.Distort(ideal)
		if back, okBack := c.Undistort(seen); !okThere || !okBack || apart(back, ideal) > 1e-6 {
			t.Fatalf("%v went to %v and came back as %v", ideal, seen, back)
		}
	})
}

func TestNothingIsMappedBeyondAFold(t *testing.T) {
	info := vga
	info.D = []float64{-0.5, 0.08, 0, 0} // rises to 0.58 at r = 0.92, falls, and rises again
	c, _ := New(info, false)
	if at, ok := c.Undistort([2]float64{322 + 400*0.7, 238}); ok {
		t.Errorf("a pixel that only the far branch reaches gave %v", at)
	}
	if at, ok := c.Distort([2]float64{322 + 400*2.1, 238}); ok {
		t.Errorf("a ray beyond the fold gave %v", at)
	}
}

func TestRegionThenBinning(t *testing.T) {
	info := vga
	info.ROI, info.BinningX, info.BinningY = Region{22, 38, 400, 300}, 2, 0
	c, err := New(info, false)
	if err != nil || c.K != [9]float64{200, 0, 150, 0, 410, 200, 0, 0, 1} || c.CheckSize(200, 300) != nil {
		t.Fatalf("%+v, %v", c, err)
	}
	if err := c.CheckSize(640, 480); err == nil || !strings.Contains(err.Error(), "640x480, but the camera info is for 200x300") {
		t.Error(err)
	}
}

func TestARectifiedStereoCameraSeesThroughRAndP(t *testing.T) {
	info := vga
	info.D, info.R = []float64{-0.3, 0.1, 0, 0}, geom.Exp(geom.Vec{0.02, -0.03, 0.01})
	info.P = [12]float64{380, 0, 330, -380 * 0.12, 0, 380, 235, 0, 0, 0, 1, 0}
	c, err := New(info, true)
	if err != nil {
		t.Fatal(err)
	}
	x := geom.Vec{0.3, -0.2, 1.5}
	r := geom.Apply(info.R, x)
	pixel := [2]float64{(380*r[0] + 330*r[2] + info.P[3]) / r[2], (380*r[1] + 235*r[2]) / r[2]}
	if ideal, ok := c.Undistort(pixel); !ok || apart(ideal, geom.Project(c.K, geom.Sub(x, c.Origin))) > 1e-9 {
		t.Errorf("%v from a pinhole at %v", ideal, c.Origin)
	}
	info.K = [9]float64{}
	if onlyP, err := New(info, false); err != nil || *onlyP != *c {
		t.Errorf("with only P: %+v, %v", onlyP, err)
	}
}

func TestUnusableCamerasAreNamed(t *testing.T) {
	for want, change := range map[string]func(*Info){
		"uncalibrated":             func(i *Info) { *i = Info{} },
		`unknown lens model "fov"`: func(i *Info) { i.Model = "fov" },
		`unknown lens model ""`:    func(i *Info) { i.Model, i.D = "", []float64{0.1, 0, 0, 0} },
		"D has 3":                  func(i *Info) { i.D = []float64{1, 2, 3} },
		"takes 4 coefficients":     func(i *Info) { i.Model, i.D = "equidistant", []float64{0, 0, 0, 0, 1} },
		"D is not finite":          func(i *Info) { i.D = []float64{math.NaN(), 0, 0, 0} },
		"K is":                     func(i *Info) { i.K = geom.Transpose(i.K) },
		"does not fit":             func(i *Info) { i.ROI = Region{600, 0, 100, 100} },
	} {
		info := vga
		change(&info)
		if _, err := New(info, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

const calibration = `image_width: 640
image_height: 480
camera_matrix: {rows: 3, cols: 3, data: [400, 0, 322, 0, 410, 238, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 4, data: [-0.1, 0, 0, 0]}
`

func TestFiles(t *testing.T) {
	message := `{"width": 640, "height": 480, "distortion_model": "plumb_bob", "K": [400, 0, 322, 0, 410, 238, 0, 0, 1], "D": [-0.1, 0, 0, 0]}`
	for _, text := range []string{calibration, message} {
		if info, err := parse([]byte(text), nil); err != nil || info.K != vga.K || info.D[0] != -0.1 || info.Height != 480 {
			t.Errorf("%+v, %v", info, err)
		}
	}
	for want, replace := range map[string][]string{
		`"distortion_coefficients"`: {"coefficients", "coeficients"},
		"want 9 numbers, got 8":     {"400, 0,", "400,"},
		"fits about 644x476":        {"640", "1280", "480", "960"},
	} {
		if _, err := parse([]byte(strings.NewReplacer(replace...).Replace(calibration)), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func FuzzFile(f *testing.F) {
	f.Add([]byte(calibration))
	f.Fuzz(func(t *testing.T, text []byte) {
		info, err := parse(text, nil)
		if err != nil {
			return
		}
		if c, err := New(info, len(text)%2 == 0); err == nil && !(geom.Finite(c.K[:]...) && c.K[0] > 0) {
			t.Errorf("accepted K = %v", c.K)
		}
	})
}
