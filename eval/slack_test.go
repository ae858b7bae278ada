package eval

import (
	"testing"

	"slue/internal/calibration/calibrationtest"
	"slue/internal/calibration/review"
	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
)

func TestLimitsOnTFPassOnlyIfTheyHold(t *testing.T) {
	s := calibrationtest.NewStudio(t)
	c, frames := s.Calibrate(s.Record(1, 30), 0.1), s.Record(1, 20)
	for i := range frames {
		frames[i].Truth.T[0] += 0.1
	}
	for limit, holds := range map[float64]bool{0: false, 0.005: false, 0.1: true} {
		for i := range frames {
			frames[i].Fixed = capture.Fixed{Name: "odom", Camera: &geom.Pose{R: geom.Identity}, Slack: &tf.Slack{Shift: limit}}
		}
		if summary := tested(t, c, frames).Summary; (summary.Verdict != review.Failed) != holds {
			t.Errorf("within %g m: %s", limit, summary)
		}
	}
}
