package calibration

import (
	"fmt"
	"testing"

	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

// A pupil is a ranger whose tuning counts its examples that came with the keypoints' rows.
type pupil struct{ estimatetest.Ranger }

func (p *pupil) Tuned(examples []cues.Example) (cues.Cue, error) {
	if examples == nil {
		return p, nil
	}
	tuned := &pupil{}
	for _, e := range examples {
		if len(e.Prior) > 0 {
			tuned.Deviation++
		}
	}
	return tuned, nil
}

func TestACueThatAFolderGainsIsTunedOnceAndOnlyOnTheFramesThatAreSpent(t *testing.T) {
	toy := estimatetest.Toy()
	toy.Name = estimatetest.RangedName
	model := estimate.KeypointsModel(toy)
	model.Cues = append(model.Cues, &pupil{estimatetest.Ranger{Deviation: 1, Sees: func(*cues.Shot) float64 { return 1 }}})
	frames := labelledAt(t, posetest.Rand(0), toy, 5, 0, func() (geom.Pose, geom.Pose) { return scene.Truth, scene.Truth })
	for i := range frames {
		frames[i].Image = fmt.Sprint(i)
		term, _ := model.Cues[1].(*pupil).Measure(nil, nil, []float64{})
		frames[i].Terms = append(frames[i].Terms, term)
	}
	if _, changed, err := TuneNewCues(model, frames); changed || err != nil {
		t.Errorf("frames that are to calibrate tuned it: %v", err)
	}

	model.TunedOn = []string{"0", "2", "3"}
	tuned, changed, err := TuneNewCues(model, frames)
	if !changed || err != nil || tuned.Cues[0] != model.Cues[0] || tuned.Cues[1].(*pupil).Deviation != 3 || len(tuned.TunedOn) != 3 {
		t.Fatalf("changed %t, to %+v on %v: %v", changed, tuned.Cues[1], tuned.TunedOn, err)
	}
	if _, changed, _ := TuneNewCues(tuned, frames); changed {
		t.Error("it was tuned again")
	}
}
