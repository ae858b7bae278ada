package recording

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

func TestEachFrameReadsBackHowItWasLabelled(t *testing.T) {
	lens, err := camera.New(camera.Info{K: [9]float64{30, 0, 16, 0, 30, 8, 0, 0, 1}}, false)
	must(t, err)
	stretches := []Stretch{{Shared: 0.4, Frames: []int{0}, Times: []float64{0}}, {Shared: 0.25, Frames: []int{1}, Times: []float64{1}}}
	for name, c := range map[string]struct{ written, read Moves }{
		"with moves":           {Moves{[][2]int{{0, 0}}, 9, 4}, Moves{[][2]int{{0, 0}}, 9, 4}},
		"an earlier release's": {Moves{}, Moves{Frames: [][2]int{{1, 1}}}},
	} {
		path := filepath.Join(t.TempDir(), "scene")
		w, err := CreateScene(path, &object.Object{Name: "toy"})
		must(t, err)
		for id := range stretches {
			must(t, w.Add(id, picture.Black(32, 16), nil, lens, geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, 2}}, geom.Pose{R: geom.Identity}))
		}
		must(t, w.Commit("a test", stretches, c.written))

		source, err := Open(Options{}, path)
		must(t, err)
		frames := itemsOf(t, source)
		for i, s := range stretches {
			want := Labelling{Method: "a test", Error: s.Shared, Moves: c.read.Frames, Passed: c.read.Passed, Unsure: c.read.Unsure}
			if !reflect.DeepEqual(frames[i].Labelling, want) {
				t.Errorf("%s: frame %d has %+v", name, i, frames[i].Labelling)
			}
		}
	}
}

func TestMoreUnsureFramesThanPassedAreRefused(t *testing.T) {
	_, err := parseLabelling([]byte(`{"format": 1, "object": "toy", "obj_id": 1, "method": "m", "moves": {"frames_passed": 3, "frames_unsure": 4}}`))
	if err == nil || !strings.Contains(err.Error(), "frames_unsure") {
		t.Error(err)
	}
}
