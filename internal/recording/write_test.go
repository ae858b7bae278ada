package recording

import (
	"path/filepath"
	"testing"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

func TestASceneReadsBackWithTheLensThatItWasWrittenWith(t *testing.T) {
	k, ideal := [9]float64{30, 0, 16, 0, 30, 8, 0, 0, 1}, [2]float64{31, 14}
	for _, info := range []camera.Info{
		{K: k}, {K: k, Model: "plumb_bob"}, {K: k, Model: "plumb_bob", D: []float64{-0.2, 0, 0, 0, 0}},
		{K: k, Model: "equidistant"}, {K: k, Model: "equidistant", D: []float64{0.1, 0, 0, 0}},
	} {
		lens, err := camera.New(info, false)
		must(t, err)
		path := filepath.Join(t.TempDir(), "scene")
		w, err := CreateScene(path, &object.Object{Name: "toy"})
		must(t, err)
		must(t, w.Add(0, picture.Black(32, 16), nil, lens, geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, 2}}, geom.Pose{R: geom.Identity}))
		must(t, w.Commit("a test", nil, Moves{}))

		source, err := Open(Options{}, path)
		must(t, err)
		frame := itemsOf(t, source)[0]
		must(t, frame.Fault)
		want, _ := lens.Distort(ideal)
		if got, _ := frame.Camera.Distort(ideal); got != want {
			t.Errorf("%+v takes a pixel to %v, and read back to %v", info, want, got)
		}
	}
}
