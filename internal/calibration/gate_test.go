package calibration

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
	"slue/internal/ground/posetest"
	"slue/internal/object"
)

func TestTheGateRisesOnlyWhereConfidenceTellsGrossErrorsApart(t *testing.T) {
	model := estimate.KeypointsModel(toy)
	// A fifth of the frames are wrong. The toy's own gate refuses them at 0.4, and at 1 they are as sure as the rest.
	for wrongConfidence, rises := range map[float64]bool{0.4: false, 0.75: true, 1: false} {
		gated := TuneGate(model, simulate(t, posetest.Rand(3), 200, wrongConfidence), 0.1)
		if gate := gated.Keypoints().LeastConfidence(); rises != (gate > toy.Gate.MeanConfidence) {
			t.Errorf("with wrong frames up to %g, the gate is %g", wrongConfidence, gate)
		}
		if !rises {
			continue
		}
		fresh := simulate(t, posetest.Rand(4), 200, wrongConfidence)
		before := len(passing(fresh))
		fresh = slices.DeleteFunc(passing(fresh), func(f Labelled) bool { return f.Confidence < gated.Keypoints().LeastConfidence() })
		if warning := tailWarning(fresh, Samples(fresh), 0.1); warning != "" || 2*len(fresh) < before {
			t.Errorf("%d of %d fresh frames pass: %s", len(fresh), before, warning)
		}
	}
	if model.Keypoints().MeanConfidence != 0 {
		t.Error("the first model changed")
	}
}

func TestATuningsGateRefusesFramesAndNeverLowersTheObjects(t *testing.T) {
	frames := simulate(t, posetest.Rand(3), 40, 0.75)
	tuned := func(confidence float64) error {
		cue := keypoints.Of(toy)
		cue.MeanConfidence = confidence
		if gate := cue.LeastConfidence(); gate != max(confidence, toy.Gate.MeanConfidence) {
			t.Errorf("%g gives the gate %g", confidence, gate)
		}
		_, err := cue.Tuned(Examples(frames, keypoints.Name))
		return err
	}
	if low, high := tuned(0.1), tuned(0.99); low != nil || high == nil {
		t.Errorf("%v, and %v", low, high)
	}
}

func TestAChosenGateIsStoredAndInherited(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../../models/racecar")); err != nil {
		t.Fatal(err)
	}
	c, err := Load(folder, "../../tests/released/9f3c0d7/shipped/racecar/calibration.json")
	if err != nil {
		t.Fatal(err)
	}
	c.Model = c.Model.WithGate(0.83)
	c.Absence = &Absence{Frames: 50, Bounded: 1, Independent: 9}
	// Package pipeline saves a calibration with the object that it loaded, which has the gate as its own.
	for _, model := range []estimate.Model{c.Model, estimate.KeypointsModel(c.Model.TunedObject())} {
		c.Model = model
		if err := c.Save(filepath.Join(folder, File)); err != nil {
			t.Fatal(err)
		}
		loaded, err := Load(folder, "")
		if err != nil || *loaded.Absence != *c.Absence {
			t.Fatal(err)
		}
		latest, err := LatestModel(folder)
		if err != nil {
			t.Fatal(err)
		}
		for _, o := range []*object.Object{loaded.Model.TunedObject(), latest.TunedObject()} {
			if o.Gate.MeanConfidence != 0.83 {
				t.Errorf("the gate is %g", o.Gate.MeanConfidence)
			}
		}
	}
}

// empties are different images of one recording, whose confidences a function gives.
func empties(recording string, count int, confidence func(i int) float64) (frames []Empty) {
	for i := range count {
		c := confidence(i)
		frames = append(frames, Empty{Recording: recording, Image: fmt.Sprint(recording, i), Confidence: c, Passed: c >= toy.Gate.MeanConfidence, NewView: true})
	}
	return frames
}

func TestEmptyFramesThatSetTheGateDoNotMeasureIt(t *testing.T) {
	frames := empties("a", 100, func(i int) float64 { return map[int]float64{7: 0.5, 20: 0.61, 80: 0.9}[i] })
	frames = append(frames, frames[20])
	var setting []Empty
	for i, part := range DivideEmpty(frames) {
		if part == Tuning {
			setting = append(setting, frames[i])
		}
		if part == Testing && (i < 55 || i == 100) {
			t.Errorf("frame %d measures", i)
		}
	}
	model := GateAgainst(estimate.KeypointsModel(toy), setting)
	if gate := model.Keypoints().LeastConfidence(); gate != 0.67 {
		t.Errorf("the gate is %g", gate)
	}
	if a, err := AbsenceOf(model, frames); err != nil || a.Frames != 100-len(setting) || a.Bounded != 1 {
		t.Errorf("%v, %v", a, err)
	}
	if _, err := AbsenceOf(model, setting); err == nil {
		t.Error("the gate was measured on its own frames")
	}
}

func TestAlikeEmptyFramesWidenTheInterval(t *testing.T) {
	rng := posetest.Rand(1)
	noise := func(int) float64 { return 0.3 * rng.Float64() }
	stillCamera := empties("a", 300, noise)
	for i := range stillCamera[1:] {
		stillCamera[i+1].NewView = false
	}
	for name, c := range map[string]struct {
		frames      []Empty
		least, most float64
	}{
		"stills":         {empties("a", 300, noise), 0.01, 0.03},
		"slow video":     {empties("a", 300, func(i int) float64 { return float64(i%100) / 300 }), 0.08, 0.6},
		"a still camera": {stillCamera, 0.7, 1},
		"two places":     {slices.Concat(empties("a", 150, noise), empties("b", 150, noise)), 0.2, 0.4},
	} {
		if a, _ := AbsenceOf(estimate.Model{}, c.frames); a.Rate.Value != 0 || a.Rate.High < c.least || a.Rate.High > c.most {
			t.Errorf("%s: %v", name, a)
		}
	}
}
