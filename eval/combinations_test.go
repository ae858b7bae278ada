package eval

import (
	"math"
	"strings"
	"testing"

	"slue/internal/calibration/calibrationtest"
	"slue/internal/calibration/review"
	"slue/internal/ground/posetest"
)

func oneIn(n int) func(int) bool { return func(frame int) bool { return frame%n == n-1 } }

func TestHalvesCalibrateEachCombinationApart(t *testing.T) {
	posetest.SkipIfShort(t)
	for n, frames := range map[int]int{2: 40, 10: 20} {
		s := calibrationtest.NewRangedStudio(t, oneIn(n))
		r, err := RunModel(t.Context(), s.Model, nil, s.Record(1, frames), Options{Methods: []string{"fit-1"}})
		if err != nil {
			t.Fatal(err)
		}
		common, rare := r.ByCombination[0], r.ByCombination[1]
		if n == 2 && (rare.Promised != 20 || rare.Set.Value < 0.8 || *rare.Degrees < 2**common.Degrees) {
			t.Errorf("%+v, beside %+v", rare, common)
		}
		// Each half has one of the rare one.
		if held := r.HeldOut[0]; n == 10 && (rare.Promised != 0 || r.bounded.hits != 18 || math.Abs(r.Statuses[uncalibrated]-0.1) > 1e-9 ||
			held.Frames != 9 || held.Stated != 0.9 || r.heldEllipsoid.trials != 18) {
			t.Errorf("%+v, with %d bounded, %v, and %+v", rare, r.bounded.hits, r.Statuses, held)
		}
	}
}

func TestTheVerdictIsOnEachCombinationThatIsPromised(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewRangedStudio(t, oneIn(4))
	both := s.Calibrate(s.Record(1, 60), 0.2)
	s.Blind = oneIn(24)
	one := s.Calibrate(s.Record(1, 30), 0.2)
	s.Blind = oneIn(8)
	frames := s.Record(1, 48)
	for i := 7; i < len(frames); i += 8 {
		frames[i].Truth.T[0] += 0.3
	}

	if got := tested(t, both, frames).Summary; got.Verdict != review.Failed || !strings.Contains(got.Finding, `6 frames with the combination "keypoints"`) {
		t.Errorf("where all of one combination miss, %s", got)
	}
	got := tested(t, one, frames).Summary
	if got.Verdict != review.Passed || got.Test.Uncalibrated != 6 || got.Service.Doubted < 6 || got.Combinations[1].Coverage != nil {
		t.Errorf("where they are promised nothing, %s %+v", got, got.Test)
	}
	r := tested(t, one, frames[7:8])
	if page := pageOf(t, r); r.Summary.Verdict != review.Failed || r.bounded.hits != 0 || !strings.Contains(page, "cues that are not calibrated") {
		t.Errorf("where there are no others, %s", r.Summary)
	}
}
