package camera

import (
	"flag"
	"math"
	"math/rand/v2"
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
		info.D[0] = rapid.Float64Range(-0.15, 0.3).Draw(t, "k1")
		if info.Model == "equidistant" {
			info.D = info.D[:4]
		}
		c, err := New(info, false)
		if err != nil {
			t.Fatal(err)
		}
		ideal := [2]float64{rapid.Float64Range(0, 640).Draw(t, "u"), rapid.Float64Range(0, 480).Draw(t, "v")}
		distorted, okThere := c.Distort(ideal)
		if back, okBack := c.Undistort(distorted); !okThere || !okBack || apart(back, ideal) > 1e-6 {
			t.Fatalf("%v went to %v and came back as %v", ideal, distorted, back)
		}
	})
}

func TestALensThatIsTakenForMildHasNoFold(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	mild, folded := 0, 0
	for range 20000 {
		d := make([]float64, 14)
		for range 2 {
			d[rng.IntN(len(d))] = rng.NormFloat64() / 2
		}
		l := newRational(d)
		at := [2]float64{rng.NormFloat64(), rng.NormFloat64()}
		switch unfolded := outwards(l.distort, at); {
		case l.mild(at) && !unfolded:
			t.Fatalf("%v folds before %v", d, at)
		case l.mild(at):
			mild++
		case !unfolded:
			folded++
		}
	}
	if min(mild, folded) < 200 {
		t.Errorf("only %d were mild, and %d folded", mild, folded)
	}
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
	info.ROI = Region{22, 38, 400, 300}
	info.BinningX, info.BinningY = 2, 0
	c, err := New(info, false)
	if err != nil || c.K != [9]float64{200, 0, 150, 0, 410, 200, 0, 0, 1} || c.CheckSize(200, 300) != nil {
		t.Fatalf("%+v, %v", c, err)
	}
	if err := c.CheckSize(640, 480); err == nil || !strings.Contains(err.Error(), "640x480, but the camera info is for 200x300") {
		t.Error(err)
	}
}

func TestARectifiedPixelIsPTimesXAndRIsAnOption(t *testing.T) {
	info := vga
	info.D = []float64{-0.3, 0.1, 0, 0}
	info.R = geom.Exp(geom.Vec{0.02, -0.03, 0.01})
	info.P = [12]float64{380, 0, 330, -380 * 0.12, 0, 380, 235, 0, 0, 0, 1, 0}
	x := geom.Vec{0.3, -0.2, 1.5}
	for applyR, r := range map[bool]geom.Vec{false: x, true: geom.Apply(info.R, x)} {
		c, err := NewWith(info, Options{Rectified: true, ApplyR: applyR})
		if err != nil {
			t.Fatal(err)
		}
		pixel := [2]float64{(380*r[0] + 330*r[2] + info.P[3]) / r[2], (380*r[1] + 235*r[2]) / r[2]}
		if ideal, ok := c.Undistort(pixel); !ok || apart(ideal, geom.Project(c.K, geom.Sub(x, c.Origin))) > 1e-9 {
			t.Errorf("%v from a pinhole at %v", ideal, c.Origin)
		}
		if strings.Contains(c.Reading(), "after R") != applyR {
			t.Error(c.Reading())
		}
		onlyP := info
		onlyP.K = [9]float64{}
		if same, err := NewWith(onlyP, Options{ApplyR: applyR}); err != nil || *same != *c {
			t.Errorf("with only P: %+v, %v", same, err)
		}
	}
}

func TestEquidistantWithoutCoefficientsIsAFisheyeAndSaysSo(t *testing.T) {
	info := vga
	info.Model, info.D = "equidistant", make([]float64, 4)
	c, _ := New(info, false)
	if distorted, _ := c.Distort([2]float64{322 + 400, 238}); apart(distorted, [2]float64{322 + 400*math.Pi/4, 238}) > 1e-9 {
		t.Errorf("a ray at 45° is seen at %v", distorted)
	}
	if !strings.Contains(c.Reading(), "fisheye") {
		t.Error(c.Reading())
	}
}

func TestModifiedBrownConradyAppliesItsTangentialPartLast(t *testing.T) {
	info := vga
	info.Model, info.D = "Modified Brown Conrady", []float64{-0.4, 0, 0, 0.01, 0}
	c, _ := New(info, false)
	// x = 0.5 shrinks to 0.45, and then gains p2 (0.5² + 2 · 0.45²).
	if distorted, _ := c.Distort([2]float64{322 + 400*0.5, 238}); apart(distorted, [2]float64{322 + 400*0.45655, 238}) > 1e-9 {
		t.Error(distorted)
	}
}

func TestKMustFitTheImageUnlessItIsSaidToBeACrop(t *testing.T) {
	for _, c := range []struct {
		cx, cy        float64
		width, height int
		fits          bool
	}{
		{325, 242, 640, 480, true}, {651, 442, 1280, 800, true}, {324, 280, 640, 480, true}, {610, 173, 1242, 375, true},
		{352, 264, 640, 480, true}, {-0.5, 239.5, 640, 480, true},
		{162, 121, 640, 480, false}, {650, 484, 640, 480, false}, {620, 350, 640, 480, false}, {325, 242, 800, 600, false},
		{325, 242, 848, 480, false}, {325, 242, 752, 480, false}, {320, 180, 640, 480, false}, {640, 360, 1280, 800, false},
		{325, 242, 480, 640, false}, {374, 281, 640, 480, false}, {0.5, 0.5, 640, 480, false}, {0, 0, 640, 480, false},
	} {
		k := [9]float64{500, 0, c.cx, 0, 500, c.cy, 0, 0, 1}
		for _, info := range []Info{
			{K: k}, {K: k, Width: c.width, Height: c.height},
			{P: [12]float64{500, 0, c.cx, 0, 0, 500, c.cy, 0, 0, 0, 1, 0}, Width: c.width, Height: c.height},
			{K: [9]float64{1000, 0, 2 * c.cx, 0, 1000, 2 * c.cy, 0, 0, 1}, BinningX: 2, BinningY: 2},
		} {
			lens, _ := New(info, false)
			if err := lens.CheckSize(c.width, c.height); (err == nil) != c.fits || err != nil && !strings.Contains(err.Error(), "--cropped") {
				t.Errorf("%+v: %v", c, err)
			}
			insisted, _ := NewWith(info, Options{Cropped: true})
			if err := insisted.CheckSize(c.width, c.height); err != nil {
				t.Errorf("%+v: %v", c, err)
			}
		}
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
