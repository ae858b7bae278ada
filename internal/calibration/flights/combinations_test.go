package flights_test

import (
	"slices"
	"strings"
	"testing"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/calibration/flights"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

func TestAMomentKeepsOnlyTheScoresOfACombination(t *testing.T) {
	var m flights.Moment
	for i, combination := range []string{"a", "b", "a"} {
		m.Evidence = append(m.Evidence, motion.Evidence{Instance: i, Combination: combination})
		m.Add(flights.Scores{Set: []float64{2, 9, 1}[i]})
	}
	if a, none := m.Only("a"), m.Only("c"); a.Set != 2 || len(a.Evidence) != 2 || none.Evidence != nil || m.Set != 9 || len(m.Evidence) != 3 {
		t.Errorf("%+v, and %+v", a, none)
	}
}

// blindIn gives flights of which only some have frames without the second cue.
func blindIn(s *calibrationtest.Studio, some, all, frames int) []calibration.Labelled {
	s.Blind = func(frame int) bool { return frame%20 == 3 }
	labelled := s.Fly(s.Wander(some, frames, 0.5), 1)
	s.Blind = func(int) bool { return false }
	return append(labelled, s.Fly(s.Wander(all-some, frames, 0.5), 4)...)
}

func TestAWindowIsScoredOnAllTheCombinationsThatEarnAndNoOther(t *testing.T) {
	posetest.SkipIfShort(t)
	for some, earns := range map[int]bool{5: true, 2: false} {
		s := calibrationtest.NewRangedStudio(t, nil)
		frames := blindIn(s, some, 6, 24)
		c, promises := calibrate(t, calibration.Request{Model: s.Model, Alpha: alpha, Window: 0.3}, frames)
		promise := promises[s.Model.Object]
		common, rare := promise.For(calibrationtest.Ranged), promise.For(calibrationtest.Unranged)
		mixed := flights.ScoreWindows(calibration.Flights(frames), 9*calibrationtest.Period, true).Margin(alpha, 0)
		own := c.Portions[0].Window.Margin(alpha, 0)
		if (rare.Probability > 0) != earns || (common.Margin >= mixed) != earns || (common.Margin == own) == earns {
			t.Errorf("in %d flights it earns %g; the other's margin is %g, its own windows' %g, and all windows' %g", some, rare.Probability, common.Margin, own, mixed)
		}
		if earns && rare.Margin < c.Portions[1].Window.Margin(alpha, 0) {
			t.Errorf("the rare one's margin is only %g", rare.Margin)
		}
	}
}

func TestAStateBorrowsNothingOnceACueDropsOut(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewRangedStudio(t, nil)
	c, promises := calibrate(t, calibration.Request{Model: s.Model, Alpha: alpha}, blindIn(s, 6, 7, 36))
	run := func(promises estimate.Promises) (held tally, reasons []string) {
		s.Blind = func(frame int) bool { return frame >= 6 }
		s.Replay(s.Wander(3, 16, 0.5), promises, func(f calibrationtest.Flight, i int, _ estimate.Answer, e *estimate.Estimator) {
			// An older state may still rest on the cue.
			if state := e.States(calibrationtest.Stamp(i))[0]; i >= 6 && state.Age == 0 {
				held.add(f, state)
				reasons = append(reasons, state.Reason)
			}
		})
		return held, reasons
	}
	say := func(reasons []string, words string) bool {
		return reasons != nil && !slices.ContainsFunc(reasons, func(reason string) bool { return !strings.Contains(reason, words) })
	}

	promise := promises[s.Model.Object]
	proof := promise.Motion.(*motion.Filtered).Proof
	own, _ := run(promises)
	byCombination := proof.ByCombination
	proof.ByCombination = nil
	borrowed, _ := run(promises)
	t.Log(&own, &borrowed)
	if own.given() < 1 || own.coverage() < 1-alpha || geom.Median(own.reach) < 2*geom.Median(borrowed.reach) {
		t.Errorf("at its own scale %v, and at that of all frames %v", &own, &borrowed)
	}

	// These stand for a state and anchors from other flights than the frames' scores.
	proof.ByCombination = byCombination
	delete(byCombination, calibrationtest.Unranged.String())
	if _, reasons := run(promises); !say(reasons, `flights had the combination "keypoints"`) {
		t.Errorf("a learnt state says %q", reasons)
	}
	c.Portions[1].Anchors = nil
	promise, _ = c.Promise(alpha)
	promise.Conditions = nil
	limited := estimate.Promises{s.Model.Object: promise}.WithLimits(&motion.Limits{Speed: 5, Acceleration: 500, Turn: 100})
	if _, reasons := run(limited); !say(reasons, `video had the combination "keypoints"`) {
		t.Errorf("a state from limits says %q", reasons)
	}
}

func TestAStateOutlastsALastImageWhoseCombinationEarnsNothing(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewRangedStudio(t, nil)
	c, _ := calibrate(t, calibration.Request{Model: s.Model, Alpha: alpha}, blindIn(s, 6, 7, 36))
	// This stands for frames' scores from other flights than the state's.
	c.Portions = c.Portions[:1]
	promise, _ := c.Promise(alpha)
	promise.Conditions = nil
	learnt := estimate.Promises{s.Model.Object: promise}

	s.Blind = func(frame int) bool { return frame == 9 }
	flight := s.Wander(1, 12, 0.5)
	flight[0].HiddenFrom, flight[0].HiddenFor = 10, 2
	for _, promises := range []estimate.Promises{learnt, learnt.WithLimits(&motion.Limits{Speed: 5, Acceleration: 500, Turn: 100})} {
		s.Replay(flight, promises, func(_ calibrationtest.Flight, i int, a estimate.Answer, e *estimate.Estimator) {
			if state := e.States(calibrationtest.Stamp(i))[0]; i >= 9 && (a.Probability > 0 || state.Probability == 0) {
				t.Errorf("frame %d has %g, and its state %g: %s", i, a.Probability, state.Probability, state.Reason)
			}
		})
	}
}
