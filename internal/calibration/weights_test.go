package calibration

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/internal/estimate"
	"slue/internal/object"
)

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A shelf is an object folder with made-up networks, and scores to save with them.
type shelf struct {
	*testing.T
	folder string
	scores *Calibration
}

func newShelf(t *testing.T) shelf {
	s := shelf{t, t.TempDir(), ofTwoWalks(t, fit)}
	description, err := os.ReadFile("../../tests/released/racecar/object.yaml")
	succeed(t, err)
	for name, content := range map[string][]byte{object.File: description, "finder.onnx": nil, "refiner.onnx": nil} {
		succeed(t, os.WriteFile(s.path(name), content, 0o600))
	}
	return s
}

func (s shelf) path(name string) string { return filepath.Join(s.folder, name) }

// save gives the calibration a refiner of these weights, unless they are empty.
func (s shelf) save(path, weights string) {
	s.Helper()
	o, err := object.Load(s.folder)
	succeed(s.T, err)
	if weights != "" {
		o = o.WithLearnt(object.Learnt{Images: []string{"i01"}}, nil, []byte(weights))
	}
	s.scores.Model = estimate.KeypointsModel(o)
	succeed(s.T, s.scores.Save(path))
}

func (s shelf) runs(path string) string {
	s.Helper()
	c, err := Load(s.folder, path)
	succeed(s.T, err)
	return string(c.Model.Object.Refiner.Weights)
}

func (s shelf) refuses(want string) {
	s.Helper()
	if _, err := Load(s.folder, ""); err == nil || !strings.Contains(err.Error(), want) {
		s.Errorf("%v, want %q", err, want)
	}
}

func nameOf(weights string) string { return object.WeightsName([]byte(weights)) }

func TestEachCalibrationRunsItsOwnWeightsAndUnnamedOnesGo(t *testing.T) {
	s := newShelf(t)
	for _, weights := range []string{"", "first", "second"} {
		s.save(s.path(File), weights)
	}
	for suffix, want := range map[string]string{".previous.1": "", ".previous": "first", "": "second"} {
		if got := s.runs(s.path(File + suffix)); got != want {
			t.Errorf("%s runs %q", File+suffix, got)
		}
	}
	latest, err := LatestModel(s.folder)
	if err != nil || string(latest.TunedObject().Refiner.Weights) != "second" || !new(Labelled{Image: "i01"}).Tuned(latest) {
		t.Errorf("the latest model lacks the weights, or the frames that taught them (%v)", err)
	}
	succeed(t, os.Remove(s.path(File+".previous")))
	s.save(s.path(File), "")
	if left, _ := weightsAndOthers(s.folder); !slices.Equal(left, []string{nameOf("second")}) {
		t.Errorf("%v are left", left)
	}
}

func TestWeightsThatAreMissingOrOtherAreNamed(t *testing.T) {
	s, elsewhere := newShelf(t), filepath.Join(t.TempDir(), "mine.json")
	s.save(elsewhere, "first")
	if s.runs(elsewhere) != "first" {
		t.Error("the weights were not saved beside the calibration")
	}
	text, _ := os.ReadFile(elsewhere)
	edit := func(old, replacement string) {
		succeed(t, os.WriteFile(s.path(File), []byte(strings.Replace(string(text), old, replacement, 1)), 0o600))
	}
	edit("", "")
	s.refuses(nameOf("first") + ", are neither beside it")
	succeed(t, os.WriteFile(s.path(nameOf("first")), []byte("firs"), 0o600))
	s.refuses("are damaged")

	succeed(t, os.WriteFile(s.path(nameOf("other")), []byte("other"), 0o600))
	edit(nameOf("first"), nameOf("other"))
	s.refuses("made for another model")
	edit(nameOf("first"), "../refiner.onnx")
	s.refuses("is not a name")
	edit(`"views": null`, `"views": [{"turn": [0, 0, 0], "place_m": [0, 0, 1], "look": "00"}]`)
	s.refuses("learnt.views")
}
