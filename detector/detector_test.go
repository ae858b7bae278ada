package detector

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/internal/ground/geom"
)

// tests/test_networks.py runs real networks of each kind.

// blob is a frame with one wide Gaussian spot.
func blob(width, height int, at [2]float64, sigma float64) Image {
	img := Image{Width: width, Height: height, RGB: make([]byte, 3*width*height)}
	for i := range width * height {
		r := math.Hypot(float64(i%width)-at[0], float64(i/width)-at[1]) / sigma
		img.RGB[3*i] = byte(255*math.Exp(-r*r/2) + 0.5)
	}
	return img
}

// spot is the place of a blob in a view, in frame pixels.
func spot(v view) [2]float64 {
	var u, w, mass float64
	for i := range v.Width * v.Height {
		x := float64(v.RGB[3*i]) * float64(v.RGB[3*i])
		u += x * float64(i%v.Width)
		w += x * float64(i/v.Width)
		mass += x
	}
	return v.toFrame([2]float64{u / mass, w / mass})
}

func TestEveryLevelOfAPyramidMapsBack(t *testing.T) {
	at := [2]float64{101.3, 82.8}
	for size, levels := range map[[2]int]int{{640, 480}: 5, {753, 481}: 5, {1920, 1080}: 5, {213, 160}: 4} {
		frame := blob(size[0], size[1], at, 25)
		p, err := newPyramid(frame, &inputSpec{ShortSide: 384, Multiple: 8})
		if err != nil || len(p.sides) != levels || p.sides[0] != coarsestSide {
			t.Fatalf("%v has levels %v: %v", size, p.sides, err)
		}
		for _, side := range p.sides {
			v, err := p.level(side)
			if err != nil {
				t.Fatal(err)
			}
			if !(distance(spot(v), at) < 0.15*v.zoom[0]) || v.Width%8 != 0 || v.Height != int(side) {
				t.Errorf("%v at %g is %dx%d, and the spot maps to %v", size, side, v.Width, v.Height, spot(v))
			}
		}
	}
}

func TestDeviationsAndTheWindowAreReadInFramePixels(t *testing.T) {
	v := view{Image: Image{Width: 30, Height: 40}, origin: [2]float64{99.5, 199.5}, zoom: [2]float64{3, 3}}
	spec := &outputSpec{Columns: []string{"x", "y", "score", "deviation"}, WindowUnit: 10}
	values := []float32{1, 2, 0.5, 1.5, 3, 4, 0.9, float32(math.NaN()), 5, 6, 0.25, math.Ln2}
	r, err := readCoordinates(tensor{values, []int64{1, 3, 4}}, spec, 2, v)
	if err != nil {
		t.Fatal(err)
	}
	if r.Pixels[0] != [2]float64{104, 207} || !slices.Equal(r.Confidences, []float64{0.5, 0}) || !slices.Equal(r.Deviations, []float64{4.5, 150}) {
		t.Errorf("read %+v", r.Detection)
	}
	if p := r.proposals[0]; p.centre != [2]float64{116, 219} || math.Abs(p.side-60) > 1e-4 {
		t.Errorf("proposed %+v", p)
	}
}

func TestViewsMapBackToAHundredthOfAPixel(t *testing.T) {
	at := [2]float64{301.3, 222.8}
	for _, size := range [][2]int{{640, 480}, {752, 481}, {1920, 1080}} {
		// Rounding to bytes moves the centroid of a wide, squared spot least. It must still fit the view.
		frame, small := blob(size[0], size[1], at, 40), blob(size[0], size[1], at, 26)
		for _, in := range []inputSpec{
			{Resize: "fit", ShortSide: 240, Multiple: 16}, {Resize: "stretch", Width: 300, Height: 333}, {Resize: "letterbox", Width: 416, Height: 416},
			{Resize: "letterbox", Width: 2000, Height: 2000}, {Resize: "window", Width: 128, Height: 128}, {Resize: "window", Width: 300, Height: 256},
		} {
			v, err := wholeView(frame, &in)
			if in.Resize == "window" {
				v, err = windowView(small, &in, window{[2]float64{290.4, 230.1}, 231.7})
			}
			if err != nil {
				t.Fatal(err)
			}
			if got := spot(v); !(math.Hypot(got[0]-at[0], got[1]-at[1]) < 0.01) {
				t.Errorf("%v through %+v: the spot maps to %v", size, in, got)
			}
		}
	}
}

func TestAGaussianPeakIsReadExactlyAtAnyStride(t *testing.T) {
	at := [2]float64{41.3, 27.9}
	v := view{Image: Image{Width: 96, Height: 48}, origin: [2]float64{-0.5, -0.5}, zoom: [2]float64{1, 1}}
	for _, stride := range []int{1, 3, 8} {
		for align, offset := range map[string]float64{"centre": float64(stride-1) / 2, "corner": 0} {
			columns, rows := 96/stride, 48/stride
			values := make([]float32, 2*columns*rows)
			for cell := range columns * rows {
				r := math.Hypot(float64(cell%columns*stride)+offset-at[0], float64(cell/columns*stride)+offset-at[1]) / 9
				values[2*cell], values[2*cell+1] = float32(math.NaN()), float32(0.7*math.Exp(-r*r/2))
			}
			r := newHeatmaps(values, []int64{1, int64(rows), int64(columns), 2}, &outputSpec{Layout: "nhwc", Align: align}, v).read(2)
			if math.Hypot(r.Pixels[1][0]-at[0], r.Pixels[1][1]-at[1]) > 1e-3 || math.Abs(r.Confidences[1]-0.7) > 1e-4 || r.Confidences[0] != 0 {
				t.Errorf("stride %d, %s: %+v", stride, align, r.Detection)
			}
		}
	}
}

func racecar(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile("../tests/released/racecar/object.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestFaultsInAnObjectFileAreNamed(t *testing.T) {
	for want, edit := range map[string][2]string{
		`nearest known one is "gate.inliers"`: {"inliers", "inlier"},
		"reads up to format 1":                {"format: 1", "format: 2\nnovelty: 3"},
		`unit is "feet"`:                      {"unit: m", "unit: feet"},
		"unit is missing":                     {"unit: m", ""},
		"gate.inliers is 60":                  {"inliers: 6", "inliers: 60"},
		"needs a short_side":                  {"short_side: 240", ""},
		"go together":                         {"resize: fit", "resize: pyramid"},
		"columns for coordinates":             {"kind: heatmaps", "kind: heatmaps, columns: [x, y]"},
		"must name x and y":                   {"kind: heatmaps", "kind: coordinates, columns: [x, score]"},
		"maps: want 9 numbers":                {"kind: heatmaps", "kind: heatmaps, maps: [0, 1]"},
		"are for kind: windows":               {"kind: heatmaps", "kind: heatmaps, tries: 3"},
		"tries must be from 1 to 32":          {"kind: heatmaps", "kind: windows, tries: 33"},
		"least_confidence from 0 to 1":        {"kind: heatmaps", "kind: windows, least_confidence: 15"},
		"instances is 0":                      {"unit: m", "unit: m\ninstances: 0"},
		"need a finder with resize: pyramid":  {"unit: m", "unit: m\ninstances: 2"},
		"symmetries: turns is 1":              {"unit: m", "unit: m\nsymmetries: [{axis: [0, 0, 1], turns: 1}]"},
		"keypoints[0]: want a list of 3":      {"[0.115, 0.11,", "[0,115, 0,11,"},
	} {
		if _, err := parseObject([]byte(strings.Replace(racecar(t), edit[0], edit[1], 1))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestTheFingerprintFollowsWhatShapesScores(t *testing.T) {
	fingerprint := func(old, replacement string) string {
		folder := t.TempDir()
		if err := os.CopyFS(folder, os.DirFS("../tests/released/racecar")); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(folder, ObjectFile), []byte(strings.Replace(racecar(t), old, replacement, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		o, err := LoadObject(folder)
		if err != nil {
			t.Fatal(err)
		}
		return o.Fingerprint
	}
	plain := fingerprint("", "")
	for edit, same := range map[[2]string]bool{
		{"name: racecar", "# mine\nname: buggy"}: true, {"inliers: 6", "inliers: 6.0"}: true,
		{"unit: m", "unit: m\ninstances: 1\nsymmetries: []"}: true, {"unit: m", "unit: m\nsymmetries: [{axis: [0, 0, 1]}]"}: false,
		{"inliers: 6", "inliers: 5"}: false, {"0.115", "0.116"}: false, {"rgb", "bgr"}: false, {"finder.onnx", "refiner.onnx"}: false,
	} {
		if got := fingerprint(edit[0], edit[1]) == plain; got != same {
			t.Errorf("after %q, unchanged is %v", edit, got)
		}
	}
}

func TestEveryLaterKeyEntersTheFingerprint(t *testing.T) {
	seen := map[string]bool{}
	for _, out := range []outputSpec{
		{}, {Maps: []int{0, 1}}, {Maps: []int{1, 0}}, {Columns: []string{"x", "y"}}, {Columns: []string{"y", "x"}},
		{Kind: "yolo"}, {Kind: "yolo", Classes: 2}, {Kind: "yolo", Classes: 2, Class: 1}, {Kind: "simcc"}, {Kind: "simcc", NameY: "v"},
		{Kind: "windows"}, {Kind: "windows", Classes: 2}, {Kind: "windows", Classes: 2, Class: 1},
		{Kind: "windows", Tries: 3}, {Kind: "windows", LeastConfidence: 0.1},
	} {
		text := (&networkSpec{Output: out}).describe()
		if seen[text] {
			t.Errorf("%+v is described as another is: %s", out, text)
		}
		seen[text] = true
	}
}

func TestExternalWeightsStayInTheNetworksFolder(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "data"), []byte("0123456789"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, where := range map[string]map[string]string{
		"23456789":                    {"location": "data", "offset": "2"},
		"012":                         {"location": "./data", "length": "3"},
		"leaves the network's folder": {"location": "../" + filepath.Base(folder) + "/data"},
		"wants 9 from byte 2":         {"location": "data", "offset": "2", "length": "9"},
		"invalid syntax":              {"location": "data", "length": "all"},
	} {
		data, err := (&gatherer{folder: folder, room: largestModel}).read(where)
		if string(data) != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%v gives %q, %v", where, data, err)
		}
	}
}

func FuzzObject(f *testing.F) {
	f.Add([]byte(racecar(f)))
	f.Fuzz(func(t *testing.T, text []byte) {
		o, err := parseObject(text)
		for i := 0; err == nil && i < len(o.Keypoints); i++ {
			if !geom.Finite(o.Keypoints[i][:]...) || !(o.Scales[i] > 0) {
				t.Errorf("accepted keypoint %v with scale %g", o.Keypoints[i], o.Scales[i])
			}
		}
	})
}
