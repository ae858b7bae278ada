package object

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"slue/internal/ground/geom"
)

func racecar(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile("../../tests/released/racecar/object.yaml")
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
		"points: want names and values":       {"unit: m", "unit: m\npoints: [[0, 0, 1]]"},
		"points.pad: want a list of 3":        {"unit: m", "unit: m\npoints: {pad: [0, 1]}"},
		"points.lid: want a list of 3":        {"unit: m", "unit: m\npoints:\n  lid:"},
		"points: pad is NaN m":                {"unit: m", "unit: m\npoints: {pad: [0, 1, .nan]}"},
		"points: a name is empty":             {"unit: m", "unit: m\npoints: {' ': [0, 0, 1]}"},
		"points: a name: want text":           {"unit: m", "unit: m\npoints: {true: [0, 0, 1]}"},
		`the name "pad" is given twice`:       {"unit: m", "unit: m\npoints: {pad: [0, 0, 1], 'pad ': [0, 0, 2]}"},
		"longer than 64 bytes":                {"unit: m", "unit: m\npoints: {" + strings.Repeat("a", 65) + ": [0, 0, 1]}"},
		"symmetries: there are 101":           {"unit: m", "unit: m\nsymmetries: [" + strings.Repeat("{axis: [0, 0, 1], turns: 2},", 101) + "]"},
		"a multiple from 1 to 256":            {"multiple: 16", "multiple: 4096"},
		"keypoints[0]: want a list of 3":      {"[0.115, 0.11,", "[0,115, 0,11,"},
	} {
		if _, err := parse([]byte(strings.Replace(racecar(t), edit[0], edit[1], 1))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestTheFingerprintFollowsWhatShapesScores(t *testing.T) {
	fingerprint := func(old, replacement string) string {
		folder := t.TempDir()
		if err := os.CopyFS(folder, os.DirFS("../../tests/released/racecar")); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(folder, File), []byte(strings.Replace(racecar(t), old, replacement, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		o, err := Load(folder)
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
	for _, out := range []Output{
		{}, {Maps: []int{0, 1}}, {Maps: []int{1, 0}}, {Columns: []string{"x", "y"}}, {Columns: []string{"y", "x"}},
		{Kind: "yolo"}, {Kind: "yolo", Classes: 2}, {Kind: "yolo", Classes: 2, Class: 1}, {Kind: "simcc"}, {Kind: "simcc", NameY: "v"},
		{Kind: "windows"}, {Kind: "windows", Classes: 2}, {Kind: "windows", Classes: 2, Class: 1},
		{Kind: "windows", Tries: 3}, {Kind: "windows", LeastConfidence: 0.1},
	} {
		text := (&Network{Output: out}).describe()
		if seen[text] {
			t.Errorf("%+v is described as another is: %s", out, text)
		}
		seen[text] = true
	}
}

func FuzzObject(f *testing.F) {
	f.Add([]byte(racecar(f)))
	f.Fuzz(func(t *testing.T, text []byte) {
		o, err := parse(text)
		for i := 0; err == nil && i < len(o.Keypoints); i++ {
			if !geom.Finite(o.Keypoints[i][:]...) || !(o.Scales[i] > 0) {
				t.Errorf("accepted keypoint %v with scale %g", o.Keypoints[i], o.Scales[i])
			}
		}
	})
}
