package keypoints

import (
	"testing"

	"slue/internal/cues"
	"slue/internal/ground/onnx"
	"slue/internal/object"
	"slue/internal/recording"
)

// Package pipeline runs a tuning's gate as the object's own, which the search reads. So it must read the tuning's too.
func TestTheSearchDropsATrackThatAChosenGateWouldRefuse(t *testing.T) {
	o, err := object.Load("../../../models/racecar")
	if err != nil {
		t.Fatal(err)
	}
	strict := Of(o)
	strict.MeanConfidence = 2
	seeds, err := OpenSeeds([]*Cue{Of(o), strict}, onnx.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range seeds {
		defer s.Close()
	}
	shot := carShot(t, o)
	held, err := seeds[0].Find(shot, nil, cues.Sweep)
	if err != nil {
		t.Fatal(err)
	}
	for i, tracks := range []bool{true, false} {
		starts, err := seeds[i].Find(shot, held[:1], cues.Hold)
		if err != nil || starts[0].Tracked != tracks {
			t.Errorf("seed %d: %+v, %v", i, starts, err)
		}
	}
}

func carShot(t *testing.T, o *object.Object) *cues.Shot {
	t.Helper()
	source, err := recording.Open(recording.Options{Object: o}, "../../../tests/released/frames.mcap")
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	shot := &cues.Shot{}
	err = source.Each(func(frame recording.Frame) (err error) {
		shot.Camera = frame.Camera
		shot.Image, err = frame.Decode()
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return shot
}
