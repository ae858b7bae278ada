package main

import (
	"strings"
	"testing"

	"slue/internal/calibration/calibrationtest"
	"slue/internal/estimate"
)

func TestCuesAreChosenOrRefusedWithTheCause(t *testing.T) {
	plain, ranged := calibrationtest.NewStudio(t).Model, calibrationtest.NewRangedStudio(t, nil).Model
	for _, c := range []struct {
		model      estimate.Model
		flag, want string
	}{
		{ranged, "keypoints", "keypoints"},
		{ranged.KeypointsAlone(), "ranger, keypoints,ranger", "keypoints,ranger"},
		{ranged, "ranger", "keypoints must be among the cues"},
		{ranged, "keypoints,rangr", `a cue is "rangr", and must be one of: keypoints, `},
		{ranged, "", `a cue is ""`},
		{plain, "keypoints,ranger", "toy cannot have the cue ranger: the object is no ranged toy"},
	} {
		model, err := (&cueFlags{Cues: &c.flag}).chosen(c.model)
		if err == nil && model.Fullest().String() != c.want || err != nil && !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("--cues %q gives %s and %v, want %s", c.flag, model.Fullest(), err, c.want)
		}
	}

	if model, _ := (&cueFlags{Cues: new("keypoints,ranger")}).chosen(ranged); model.Cues[1] != ranged.Cues[1] {
		t.Error("a cue lost its tuning")
	}
	if err := (&cueFlags{Cues: new("keypoints")}).checkSame(ranged, &labelledFlags{}); err == nil {
		t.Error("a calibration is tested with other cues than its own")
	}
	boxes := calibrateCommand{Mode: new("joint"), promiseFlags: promiseFlags{Alpha: 0.1}, cueFlags: cueFlags{Cues: new("keypoints,ranger")}}
	if err := boxes.Validate(); err == nil || !strings.Contains(err.Error(), "keypoints alone") {
		t.Errorf("boxes with another cue give %v", err)
	}
}
