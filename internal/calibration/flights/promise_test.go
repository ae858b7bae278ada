package flights_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty/conformal"
)

// These tests judge whole promises: made-up flights are calibrated, and others run through the estimator.

const alpha = 0.2

type tally struct {
	asked, promised, held int
	reach                 []float64
}

func (t *tally) add(f calibrationtest.Flight, s estimate.State) (wrong bool) {
	t.asked++
	if s.Probability == 0 {
		return false
	}
	t.promised++
	t.reach = append(t.reach, geom.LongestAxis(s.Translation))
	pose, velocity := f.Truth(s.Header.Stamp.SinceEpoch())
	e, miss := geom.Offset(s.Centre, pose), geom.Sub(velocity, s.Velocity)
	wrong = !(max(
		geom.SquaredDistance(s.Shape[:], e[:]), geom.SquaredDistance(s.Translation[:], e[:3]), geom.SquaredDistance(s.Rotation[:], e[3:]),
		geom.AngleOfChord(geom.Norm(geom.Vec(e[3:])))/s.MaxAngle, geom.SquaredDistance(s.VelocityShape[:], miss[:]),
	) <= 1)
	if !wrong {
		t.held++
	}
	return wrong
}

func (t *tally) coverage() float64 { return float64(t.held) / float64(t.promised) }
func (t *tally) given() float64    { return float64(t.promised) / float64(t.asked) }

func (t *tally) String() string {
	if t.promised == 0 {
		return fmt.Sprintf("none of %d promised", t.asked)
	}
	return fmt.Sprintf("%.1f%% of %d promised, %.1f%% hold, median %.1f cm", 100*t.given(), t.asked, 100*t.coverage(), 100*geom.Median(t.reach))
}

func calibrate(t testing.TB, request calibration.Request, frames []calibration.Labelled) (*calibration.Calibration, estimate.Promises) {
	t.Helper()
	request.Settings = conformal.Settings{Mode: conformal.Fit}
	c, _, err := request.CalibrateThinned(t.Context(), frames, false)
	if err != nil {
		t.Fatal(err)
	}
	// What is judged has been through a file.
	c = stored(t, c)
	promise, err := c.Promise(request.Alpha)
	if err != nil {
		t.Fatal(err)
	}
	// Alarms have tests of their own.
	promise.Conditions = []estimate.Condition{c.Conditions.TargetFrame}
	return c, estimate.Promises{request.Model.Object: promise}
}

func stored(t testing.TB, c *calibration.Calibration) *calibration.Calibration {
	t.Helper()
	text, err := c.Text()
	if err != nil {
		t.Fatal(err)
	}
	read, err := calibration.Parse(text, c.Model.Object)
	if err != nil {
		t.Fatal(err)
	}
	return read
}

func TestALearntStateHoldsInEachSituationEvenIfTheFilterIsWrong(t *testing.T) {
	posetest.SkipIfShort(t)
	studio := calibrationtest.NewStudio(t)
	frames := studio.Fly(studio.Wander(24, 40, 1), 8)
	wrong := motion.DefaultTuning
	wrong.Jerk /= 30
	wrong.TFShift /= 100
	wrong.TFTurn /= 100
	wrong.Hidden /= 5
	var sizes []float64
	for _, tuning := range []*motion.Tuning{nil, &wrong} {
		model := studio.Model
		model.Motion = tuning
		_, promises := calibrate(t, calibration.Request{Model: model, Alpha: alpha}, frames)
		tallies := map[string]*tally{"now": {}, "soon": {}, "later": {}, "hidden": {}, "after": {}}
		studio.Replay(studio.Wander(20, 32, 1), promises, func(f calibrationtest.Flight, i int, _ estimate.Answer, e *estimate.Estimator) {
			ahead := func(ms time.Duration) estimate.State {
				return e.States(calibrationtest.Stamp(i) + ms*time.Millisecond)[0]
			}
			tallies["now"].add(f, ahead(0))
			tallies["soon"].add(f, ahead(100))
			tallies["later"].add(f, ahead(400))
			if f.Hides(i) {
				tallies["hidden"].add(f, ahead(100))
			} else if f.Hides(i-1) || f.Hides(i-3) {
				tallies["after"].add(f, ahead(100))
			}
		})
		for name, tally := range tallies {
			if !(tally.given() > 0.9 && tally.coverage() > 1-alpha-0.08) {
				t.Errorf("%s, with the tuning %v: %v", name, tuning, tally)
			}
		}
		if tallies["soon"].coverage() > 0.97 {
			t.Errorf("the bound is far too large: %v", tallies["soon"])
		}
		sizes = append(sizes, geom.Median(tallies["soon"].reach))
	}
	if sizes[0] > 0.06 || sizes[0] >= sizes[1] {
		t.Errorf("0.1 s ahead, the default filter's bound is %.3f m, and a wrong one's %.3f m", sizes[0], sizes[1])
	}
}

func TestAWindowHasNoWrongBound(t *testing.T) {
	posetest.SkipIfShort(t)
	const window, frames = 0.5, 15
	studio := calibrationtest.NewStudio(t)
	labelled := studio.Fly(studio.Wander(16, 50, 1), 10)
	clean := map[float64][2]int{}
	tests := studio.Wander(30, frames, 1)
	for _, seconds := range []float64{0, window} {
		_, promises := calibrate(t, calibration.Request{Model: studio.Model, Alpha: alpha, Window: seconds}, labelled)
		margin := promises[studio.Model.Object].Margin
		var wrongSet, wrongState bool
		studio.Replay(tests, promises, func(f calibrationtest.Flight, i int, a estimate.Answer, e *estimate.Estimator) {
			pose, _ := f.Truth(calibrationtest.Stamp(i))
			if o := a.Observation; o.Fit != nil && o.Fit.Score(o.Fixed.Unplace(pose)) > margin {
				wrongSet = true
			}
			for _, ahead := range []time.Duration{0, 300 * time.Millisecond} {
				s := e.States(calibrationtest.Stamp(i) + ahead)[0]
				if new(tally).add(f, s) {
					wrongState = true
				}
				if s.Window != seconds || s.Probability == 0 {
					t.Fatalf("calibrated for %g s, a state has %g s and the doubt %q", seconds, s.Window, s.Reason)
				}
			}
			if i == frames-1 {
				counts := clean[seconds]
				for k, wrong := range []bool{wrongSet, wrongState} {
					if !wrong {
						counts[k]++
					}
				}
				clean[seconds] = counts
				wrongSet, wrongState = false, false
			}
		})
	}
	for k, name := range []string{"fit sets", "states"} {
		if with, without := clean[window][k], clean[0][k]; with < 18 || without > with-5 {
			t.Errorf("of 30 windows, %d have no wrong %s, and %d if frames are calibrated", with, name, without)
		}
	}
}

func TestStatedLimitsHoldOrAreRefuted(t *testing.T) {
	posetest.SkipIfShort(t)
	studio := calibrationtest.NewStudio(t)
	_, promises := calibrate(t, calibration.Request{Model: studio.Model, Alpha: alpha}, studio.Fly(studio.Wander(8, 40, 1), 10))
	tests := studio.Wander(6, 45, 1)
	run := func(promises estimate.Promises, numbers ...float64) (all, late tally, reason string) {
		limits, err := motion.NewLimits(numbers)
		if err != nil {
			t.Fatal(err)
		}
		studio.Replay(tests, promises.WithLimits(limits), func(f calibrationtest.Flight, i int, _ estimate.Answer, e *estimate.Estimator) {
			s := e.States(calibrationtest.Stamp(i) + 100*time.Millisecond)[0]
			all.add(f, s)
			if i > 35 {
				late.add(f, s)
				reason = max(reason, s.Reason)
			}
		})
		return all, late, reason
	}

	together, _, _ := run(promises, 1, 3, 60)
	promise := promises[studio.Model.Object]
	if promise.AnchorScale <= 0 {
		t.Errorf("anchors are scaled by %g", promise.AnchorScale)
	}
	promise.AnchorScale = 0
	alone, _, _ := run(estimate.Promises{studio.Model.Object: promise}, 1, 3, 60)
	for _, tally := range []*tally{&together, &alone} {
		if !(tally.given() > 0.9 && tally.coverage() > 1-alpha) {
			t.Errorf("with true limits: %v", tally)
		}
	}
	if _, late, reason := run(promises, 0.3, 3, 60); late.promised > 0 || !strings.Contains(reason, "refute the limits") {
		t.Errorf("with a speed that is too low: %v, and the doubt %q", &late, reason)
	}
}

func TestAStateEarnsNothingOutsideItsFlights(t *testing.T) {
	studio := calibrationtest.NewStudio(t)
	request := calibration.Request{Model: studio.Model, Alpha: alpha}
	slow := studio.Wander(5, 20, 0.2)
	for i := range slow {
		slow[i].HiddenFor = 0
	}
	frames := studio.Fly(slow, 5)
	c, learnt := calibrate(t, request, frames)
	_, tooFew := calibrate(t, request, frames[:3*4])
	c.State.Frame = "map"
	elsewhere, err := c.Promise(alpha)
	if err != nil {
		t.Fatal(err)
	}
	elsewhere.Conditions = nil
	outOfRange := learnt[studio.Model.Object]
	outOfRange.Conditions = []estimate.Condition{&calibration.Range{Nearest: 5, Farthest: 6}}

	for doubt, test := range map[string]struct {
		promises estimate.Promises
		pace     float64
		hidden   int
		ahead    time.Duration
	}{
		"":                             {learnt, 0.2, 0, 0},
		"past the horizon":             {learnt, 0.2, 0, motion.Horizon + time.Millisecond},
		"reached only":                 {learnt, 3, 0, 0},
		"had the object hidden":        {learnt, 0.2, 2, 0},
		"nothing is known of how":      {tooFew, 0.2, 0, 0},
		"calibrated in map":            {estimate.Promises{studio.Model.Object: elsewhere}, 0.2, 0, 0},
		"calibration saw it only from": {estimate.Promises{studio.Model.Object: outOfRange}, 0.2, 0, 0},
	} {
		f := calibrationtest.NewStudio(t).Wander(1, 10, test.pace)[0]
		f.HiddenFrom, f.HiddenFor = f.Frames-test.hidden, test.hidden
		var s estimate.State
		studio.Replay([]calibrationtest.Flight{f}, test.promises, func(_ calibrationtest.Flight, i int, _ estimate.Answer, e *estimate.Estimator) {
			s = e.States(calibrationtest.Stamp(i) + test.ahead)[0]
		})
		if s.Status != motion.Known || (s.Probability > 0) != (doubt == "") || !strings.Contains(s.Reason, doubt) {
			t.Errorf("want the doubt %q, and the probability is %g because %q", doubt, s.Probability, s.Reason)
		}
	}
}

func TestThinningFramesLeavesTheFlightsWhole(t *testing.T) {
	var all []*calibration.Calibration
	for _, every := range []int{1, 7} {
		studio := calibrationtest.NewStudio(t)
		c, _ := calibrate(t, calibration.Request{Model: studio.Model, Alpha: alpha, Window: 0.2}, studio.Fly(studio.Wander(4, 38, 1), every))
		all = append(all, c)
	}
	a, b := all[0], all[1]
	if a.State == nil || a.Anchors == nil || !reflect.DeepEqual([]any{a.State, a.Window, a.Anchors}, []any{b.State, b.Window, b.Anchors}) {
		t.Error("--every changes the scores of the state or the windows, or there are none")
	}
}

func TestAStateIsAddedAndTheFramesKeepTheirScores(t *testing.T) {
	studio := calibrationtest.NewStudio(t)
	c, _ := calibrate(t, calibration.Request{Model: studio.Model, Alpha: alpha}, studio.Fly(studio.Wander(3, 20, 1), 2))
	before := slices.Clone(c.Scores.Poses)
	if err := c.AddState(t.Context(), studio.Fly(studio.Wander(3, 20, 1), 5), ""); err == nil || !strings.Contains(err.Error(), "at least 4 separate flights") {
		t.Errorf("three flights give %v", err)
	}
	flown := studio.Fly(studio.Wander(4, 20, 1), 5)
	if err := c.AddState(t.Context(), flown, "four"); err != nil {
		t.Fatal(err)
	}
	if c = stored(t, c); c.State.Flights != 4 || c.State.Frame != "odom" || !slices.Equal(c.Scores.Poses, before) {
		t.Errorf("the state is %+v, or the scores changed", c.State)
	}
	c.Conditions.Range = &calibration.Range{Nearest: 5, Farthest: 6}
	if err := c.AddState(t.Context(), flown, ""); err == nil || !strings.Contains(err.Error(), "unlike the calibration's frames") {
		t.Errorf("flights at another range give %v", err)
	}
}

func TestAWindowThatTheDataCannotGiveIsRefused(t *testing.T) {
	studio := calibrationtest.NewStudio(t)
	frames := studio.Fly(studio.Wander(2, 20, 1), 1)
	for seconds, want := range map[float64]string{2: "needs videos that long", 0.5: "too few windows"} {
		request := calibration.Request{Model: studio.Model, Settings: conformal.Settings{Mode: conformal.Fit}, Alpha: alpha, Window: seconds}
		if _, _, err := request.CalibrateThinned(t.Context(), frames, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("a window of %g s gives %v", seconds, err)
		}
	}
}

func TestTuningShrinksTheBoundOfASlowObject(t *testing.T) {
	posetest.SkipIfShort(t)
	studio := calibrationtest.NewStudio(t)
	tuning, calibrating, tests := studio.Fly(studio.Wander(2, 30, 0.1), 10), studio.Fly(studio.Wander(8, 30, 0.1), 10), studio.Wander(3, 20, 0.1)
	var sizes []float64
	for _, model := range []estimate.Model{studio.Model, calibration.TuneMotion(studio.Model, tuning, calibrating, alpha)} {
		_, promises := calibrate(t, calibration.Request{Model: model, Alpha: alpha}, calibrating)
		var all tally
		studio.Replay(tests, promises, func(f calibrationtest.Flight, i int, _ estimate.Answer, e *estimate.Estimator) {
			all.add(f, e.States(calibrationtest.Stamp(i) + 200*time.Millisecond)[0])
		})
		sizes = append(sizes, geom.Median(all.reach))
	}
	if sizes[1] > 0.8*sizes[0] {
		t.Errorf("tuning takes the bound from %.4f m to %.4f m", sizes[0], sizes[1])
	}
}
