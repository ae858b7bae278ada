package lines

import (
	"bytes"
	"encoding/json"
	"testing"

	"slue/camera"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

func TestALineNamesItsCuesAndItsWindowOnlyIfItHasOne(t *testing.T) {
	rng, toy := posetest.Rand(1), estimatetest.Toy()
	scene := posetest.Table.Scene(rng)
	lens, _ := camera.New(camera.Info{K: scene.K}, false)
	o := estimatetest.Observe(t, estimate.KeypointsModel(toy), lens, estimatetest.Detection(rng, toy, lens, scene.Truth))
	scores := conformal.Calibrate([]conformal.Sample{o.Sample(scene.Truth)}, len(toy.Keypoints), conformal.Settings{Mode: conformal.Fit})
	promise, err := estimate.NewPromise(scores, 0.5)
	if err != nil {
		t.Fatal(err)
	}
	line := func(window float64) []byte {
		promise.Window = window
		a := o.Bound(t.Context(), promise, uncertainty.Options{})
		text, _ := json.Marshal(FromAnswer("0", &a))
		return text
	}
	if with, without := line(1.5), line(0); !bytes.Contains(with, []byte(`"window":1.5`)) || bytes.Contains(without, []byte("window")) {
		t.Errorf("%s\n%s", with, without)
	}
	if !bytes.Contains(line(0), []byte(`"cues":["keypoints"]`)) {
		t.Errorf("it names no cues: %s", line(0))
	}
	if again := (Solver{}).Answer(t.Context(), 1, line(1.5)); again.Status != uncertainty.OK {
		t.Error(again.Reason)
	}
}
