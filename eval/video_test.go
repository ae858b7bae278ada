package eval

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/calibration/review"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/tf"
	"slue/uncertainty/conformal"
)

const flightAlpha, flightFrames = 0.2, 48

// flown is calibrated on made-up flights, with a state.
func flown(t *testing.T, window float64) *calibration.Calibration {
	t.Helper()
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	request := calibration.Request{Model: s.Model, Settings: conformal.Settings{Mode: conformal.Fit}, Alpha: flightAlpha, Window: window}
	c, _, err := request.CalibrateThinned(t.Context(), s.Fly(s.Wander(9, flightFrames, 0.5), 4), false)
	if err != nil {
		t.Fatal(err)
	}
	// Alarms have tests of their own.
	c.Conditions.Alarms = &calibration.Alarms{Misfit: math.MaxFloat64, Searched: 1, FalseRate: 1}
	return c
}

// afresh gives the same flights and noise each time, which are not the calibration's.
func afresh(t *testing.T, c *calibration.Calibration, count int) (*calibrationtest.Studio, []calibrationtest.Flight) {
	s := calibrationtest.NewStudio(t)
	s.Model = c.Model
	return s, s.Wander(20+count, flightFrames, 0.5)[20:]
}

func testFrames(t *testing.T, c *calibration.Calibration, count, every int) []calibration.Labelled {
	s, flights := afresh(t, c, count)
	return s.Fly(flights, every)
}

func promiseOf(t *testing.T, c *calibration.Calibration) estimate.Promise {
	promise, err := c.Promise(c.Alpha)
	if err != nil {
		t.Fatal(err)
	}
	return promise
}

// marks has a line for each flight, with an x for each frame that is marked.
type marks string

func (m *marks) add(frame int, marked bool) {
	if frame == 0 {
		*m += "\n"
	}
	*m += map[bool]marks{false: " ", true: "x"}[marked]
}

func (m marks) check(t *testing.T, got *review.Lengths) {
	t.Helper()
	var lengths []float64
	for _, run := range strings.Fields(string(m)) {
		lengths = append(lengths, float64(len(run)))
	}
	median, longest := geom.Median(lengths), slices.Max(lengths)
	if got.Count != len(lengths) || got.MedianFrames != int(median) || got.LongestFrames != int(longest) ||
		math.Abs(got.MedianSeconds-median/30) > 1e-6 || math.Abs(got.LongestSeconds-longest/30) > 1e-6 {
		t.Errorf("%+v is not that of%s", got, m)
	}
}

// clean is the share of the windows of so many frames that have no mark.
func (m marks) clean(frames int) float64 {
	var all tally
	for _, flight := range strings.Split(string(m), "\n")[1:] {
		for first := range len(flight) - frames + 1 {
			all.add(!strings.Contains(flight[first:first+frames], "x"))
		}
	}
	return all.value()
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func TestRunsGapsAndStatesAreThoseOfAReplay(t *testing.T) {
	c := flown(t, 0)
	const count, lead, ahead = 4, 200 * time.Millisecond, 7
	var wrong, lacking marks
	var given tally
	var held, hidden, after [count]tally
	var reach []float64
	s, flights := afresh(t, c, count)
	flight := -1
	s.Replay(flights, estimate.Promises{c.Model.Object: promiseOf(t, c)}, func(f calibrationtest.Flight, frame int, a estimate.Answer, e *estimate.Estimator) {
		if frame == 0 {
			flight++
		}
		pose, _ := f.Truth(calibrationtest.Stamp(frame))
		wrong.add(frame, !f.Hides(frame) && !a.Contains(a.Observation.Fixed.Unplace(pose)))
		lacking.add(frame, f.Hides(frame))
		if frame+ahead >= flightFrames {
			return
		}
		state := e.States(calibrationtest.Stamp(frame) + lead)[0]
		given.add(state.Probability > 0)
		if state.Probability == 0 {
			return
		}
		pose, velocity := f.Truth(calibrationtest.Stamp(frame) + lead)
		off, miss := geom.Offset(state.Centre, pose), geom.Sub(velocity, state.Velocity)
		holds := max(geom.SquaredDistance(state.Shape[:], off[:]), geom.SquaredDistance(state.Translation[:], off[:3]), geom.SquaredDistance(state.VelocityShape[:], miss[:])) <= 1
		held[flight].add(holds)
		reach = append(reach, 100*geom.LongestAxis(state.Translation))
		if f.Hides(frame) {
			hidden[flight].add(holds)
		} else if since := frame - f.HiddenFrom - f.HiddenFor; since >= 0 && since < 4 {
			after[flight].add(holds)
		}
	})

	r := tested(t, c, testFrames(t, c, count, 1))
	wrong.check(t, r.Runs.Misses)
	lacking.check(t, r.Runs.Gaps)
	if w := r.Runs.Windows; len(w) != 2 || !near(w[0].Share.Value, wrong.clean(15)) || !near(w[1].Share.Value, wrong.clean(45)) || r.Runs.JudgedBy != "ellipsoid" {
		t.Errorf("%+v is not that of%s", r.Runs, wrong)
	}
	row := r.Summary.State.Leads[2]
	if !near(row.Given, given.value()) || !near(*row.Centimetres, geom.Median(reach)) || r.Summary.State.Verdict == review.Failed {
		t.Errorf("%s; want %g and %g cm; %s", row, given.value(), geom.Median(reach), r.Summary.State)
	}
	for got, want := range map[*review.Held][count]tally{row.All: held, row.Hidden: hidden, row.After: after} {
		mean, trials := 0.0, 0
		for _, own := range want {
			mean += own.value() / count
			trials += own.trials
		}
		if !near(got.Share.Value, mean) || got.Count != trials || got.Independent > 2*count {
			t.Errorf("%+v is not that of %v", got, want)
		}
	}
	if page := pageOf(t, r); !strings.Contains(page, "Wrong bounds came in") || !strings.Contains(page, "While hidden") {
		t.Error("the page lacks the runs or the state")
	}
}

func TestFramesThatAreLeftOutStillCountInTime(t *testing.T) {
	c := flown(t, 0)
	all, promise := testFrames(t, c, 3, 1), promiseOf(t, c)
	var outside, lacking marks
	for i, f := range all {
		outside.add(i%flightFrames, f.Fit != nil && !promise.Covers(f.Scored()))
		lacking.add(i%flightFrames, f.Fit == nil)
	}
	thinned := tested(t, c, testFrames(t, c, 3, 7))
	outside.check(t, thinned.Runs.Misses)
	lacking.check(t, thinned.Runs.Gaps)
	if r := thinned.Runs; r.JudgedBy != "set" || r.Frames != len(all) || !near(r.Windows[0].Share.Value, outside.clean(15)) {
		t.Errorf("%+v is not that of%s", r, outside)
	}
	if other := tested(t, c, testFrames(t, c, 3, 12)); !reflect.DeepEqual(thinned.Summary.State, other.Summary.State) {
		t.Errorf("%v; and %v", thinned.Summary.State.Leads, other.Summary.State.Leads)
	}

	// Their scores say nothing of a bound that grows, or of boxes.
	s, flights := afresh(t, c, 1)
	s.Slack = &tf.Slack{Shift: 0.01}
	if r := tested(t, c, s.Fly(flights, 12)).Runs; !strings.Contains(r.NotGiven, "--tf-error") || r.Misses != nil {
		t.Errorf("%+v", r)
	}
	c.Scores.Mode = conformal.Joint
	if r, _ := RunModel(t.Context(), c.Model, c, testFrames(t, c, 1, 12), Options{Methods: []string{"gaussian"}}); !strings.Contains(r.Runs.NotGiven, "boxes") {
		t.Errorf("%+v", r.Runs)
	}
}

func TestRunsNeedNoCalibrationAndStillsHaveNone(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	flights := s.Wander(2, flightFrames, 0.5)
	// A kept frame that is hidden hands on frames that are not.
	flights[0].HiddenFrom, flights[0].HiddenFor = 7, 2
	r, err := RunModel(t.Context(), s.Model, nil, s.Fly(flights, 4), Options{Methods: []string{"gaussian-fit"}, Splits: 2})
	if err != nil || r.Runs.Gaps == nil || r.Runs.Gaps.Count != 2 || r.Runs.Frames != 2*flightFrames {
		t.Fatalf("%+v: %v", r.Runs, err)
	}
	r = tested(t, s.Calibrate(s.Record(1, 10), 0.2), s.Record(1, 3))
	text, _ := json.Marshal(r)
	for _, key := range []string{`"runs"`, `"state"`, `"window`} {
		if strings.Contains(string(text), key) {
			t.Errorf("a report on stills has %s", key)
		}
	}
}

func TestAWindowIsTestedAtItsOwnMarginAndByWindows(t *testing.T) {
	c := flown(t, 0.5)
	frames, promise := testFrames(t, c, 6, 1), promiseOf(t, c)
	var outside marks
	var covered tally
	for i, f := range frames {
		outside.add(i%flightFrames, f.Fit != nil && !promise.Covers(f.Scored()))
		if f.Fit != nil {
			covered.add(promise.Covers(f.Scored()))
		}
	}
	r := tested(t, c, frames)
	s := r.Summary
	if s.Verdict == review.Failed || !near(s.Windows.Set.Value, outside.clean(15)) || s.Windows.Independent > 3*6 || !strings.Contains(s.Finding, "windows of 0.5 s") {
		t.Errorf("%+v: %s", s.Windows, s)
	}
	for _, got := range []share{r.HeldOut[0].Set, r.Coverage[0].Set} {
		if !near(got.Value, covered.value()) {
			t.Errorf("%g of frames hold, and under the window's margin %g do", got.Value, covered.value())
		}
	}
	if s.State.Windows == nil || !strings.Contains(s.State.Finding, "windows of 0.5 s") {
		t.Error(s.State)
	}
	page := pageOf(t, r)
	for _, words := range []string{"Of the frames that pass the gate, at least", "at least the stated share", "any stretch of time", "bounds hold the true pose, at a stated"} {
		if strings.Contains(page, words) {
			t.Errorf("the page says %q", words)
		}
	}
	if _, err := RunModel(t.Context(), c.Model, c, frames, Options{Methods: []string{"tight-1"}}); err == nil {
		t.Error("boxes ran at the margin of single frames")
	}

	// One miss in fourteen frames is no fault of frames, and is in every window.
	frames = testFrames(t, c, 6, 12)
	for _, f := range frames {
		for i, m := range f.Moments {
			if m.Index%14 == 1 {
				f.Moments[i].Set = 2 * promise.Margin
			}
		}
	}
	if r := tested(t, c, frames); r.Summary.Verdict != review.Failed || r.Summary.Test.Set.Value < 0.8 || r.Summary.Cause == "" {
		t.Errorf("%+v: %s", r.Summary.Test, r.Summary)
	}
}

func TestStillsCanRefuteAWindowAndNeverBearItOut(t *testing.T) {
	c := flown(t, 0.5)
	stills := testFrames(t, c, 6, 12)
	for i := range stills {
		stills[i].Video = false
	}
	if good, bad := tested(t, c, stills).Summary, tested(t, c, calibrationtest.Mislabelled(stills, 0.1)).Summary; good.Verdict != review.Inconclusive || bad.Verdict != review.Failed {
		t.Errorf("%s; and %s", good, bad)
	}
}

func TestTheStateFailsApartFromTheFrames(t *testing.T) {
	c := flown(t, 0)
	s, flights := afresh(t, c, 5)
	for i, f := range flights {
		// It shakes, at a speed that the calibration knows.
		flights[i].Pose = func(seconds float64) geom.Pose {
			pose := f.Pose(seconds)
			pose.T[0] += 0.015 * math.Sin(25*seconds)
			return pose
		}
	}
	r := tested(t, c, s.Fly(flights, 8))
	if r.Summary.State.Verdict != review.Failed || r.Summary.Verdict == review.Failed || !strings.Contains(strings.Join(r.Warnings, ""), "the state failed") {
		t.Errorf("%s; and %s", r.Summary.State, r.Summary)
	}
}

func TestOnlyOtherStampedFlightsInItsFrameTestAState(t *testing.T) {
	c := flown(t, 0)
	named := func(frames []calibration.Labelled) []calibration.Labelled {
		for i := range frames {
			frames[i].Image = frames[i].ID
		}
		return frames
	}
	if err := c.AddState(t.Context(), named(testFrames(t, c, 5, 3)), "five"); err != nil {
		t.Fatal(err)
	}
	if r := tested(t, c, named(testFrames(t, c, 6, 11))); r.Summary.State.Flights != 1 || r.Summary.Test.Recordings != 6 {
		t.Errorf("%s: %+v", r.Summary.State, r.Summary.Test)
	}

	for why, spoil := range map[string]func(f *calibration.Labelled){
		"--target-frame odom": func(f *calibration.Labelled) {
			for i := range f.Moments {
				f.Moments[i].Frame = ""
			}
		},
		"no stamps": func(f *calibration.Labelled) { f.Moments[0].Unstamped = true },
		"--every 1": func(f *calibration.Labelled) { f.Moments = nil },
		"mirror":    func(f *calibration.Labelled) { f.Recent.Mirrored = true },
	} {
		s, flights := afresh(t, c, 1)
		flights[0].HiddenFor = 0
		frames := s.Fly(flights, 12)
		for i := range frames {
			spoil(&frames[i])
		}
		if state := tested(t, c, frames).Summary.State; state.Verdict != review.Inconclusive || !strings.Contains(state.Finding, why) {
			t.Errorf("%s: %s", why, state)
		}
	}
}
