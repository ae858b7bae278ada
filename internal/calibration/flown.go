package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"slue/internal/calibration/flights"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// MomentOf takes an image's observations, and its entries in the order of its truths. One with no label has neither.
func MomentOf(index int, found []estimate.Observation, entries []Labelled, truths []geom.Pose) flights.Moment {
	m := flights.Moment{Moment: estimate.MomentOf(found), Index: index, Unstamped: found[0].Unstamped, Caution: 1, Owners: map[int]int{}}
	for _, truth := range truths {
		m.Truths = append(m.Truths, found[0].Fixed.Place(truth))
	}
	scores := map[int]flights.Scores{}
	for i, f := range entries {
		m.Caution = f.caution() * f.caution()
		if f.Status == uncertainty.OK {
			s := f.cautiousSample()
			scores[f.Instance] = flights.Scores{Set: storable(s.Pose), Covariance: storable(s.FitMahalanobis), Anchor: storable(m.Caution * f.anchorScore())}
			m.Owners[f.Instance] = i
		}
	}
	if entries != nil {
		for _, e := range m.Evidence {
			m.Add(scores[e.Instance])
		}
	}
	return m
}

func (f *Labelled) anchorScore() float64 {
	if f.Unmatched {
		return math.Inf(1)
	}
	return f.AnchorScore(f.Truth)
}

// Flights has one for each recording that is a video.
func Flights(frames []Labelled) (all []flights.Flight) {
	for _, own := range byRecording(frames) {
		var moments []flights.Moment
		for _, f := range own {
			if f.Video {
				moments = append(moments, f.Moments...)
			}
		}
		if moments != nil {
			all = append(all, flights.Cut(moments))
		}
	}
	return all
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// scoreFlights adds all that needs every frame of a video.
func (r Request) scoreFlights(c *Calibration, frames []Labelled) (err error) {
	all := Flights(frames)
	if r.Window > 0 {
		score := func(f []flights.Flight) *flights.Windows {
			return flights.ScoreWindows(f, seconds(r.Window), r.byRecording)
		}
		if c.Window = c.scoreTogether(all, score, func(p *Portion) **flights.Windows { return &p.Window }); c.Window == nil {
			return fmt.Errorf("a window of %g s needs videos that long, with nearly every frame labelled and seen, and these recordings have none", r.Window)
		}
	}
	if c.Scores.Rendered {
		return nil
	}
	score := func(f []flights.Flight) *flights.Windows {
		return flights.ScoreAnchors(f, seconds(r.Window)+motion.Horizon, r.byRecording)
	}
	c.Anchors = c.scoreTogether(all, score, func(p *Portion) **flights.Windows { return &p.Anchors })
	if len(flights.Stamped(all)) < conformal.Needed(r.Alpha) {
		return nil
	}
	c.State, err = c.scoreState(all)
	return err
}

// scoreTogether gives each portion its own windows, and then scores windows of all their frames at once: a chance of α
// for each combination would add up. A portion that earns nothing is left out, lest its errors widen the others' bounds.
func (c *Calibration) scoreTogether(all []flights.Flight, score func([]flights.Flight) *flights.Windows, of func(*Portion) **flights.Windows) *flights.Windows {
	var earning []string
	for _, p := range c.Portions {
		own := score(flights.Only(all, p.String()))
		*of(p) = own
		if windowScale(own, c.Alpha, c.Scores.Confidence) > 0 && c.portionAt(p, c.Alpha).Level != nil {
			earning = append(earning, p.String())
		}
	}
	if earning == nil {
		// A larger α may still serve.
		return score(all)
	}
	for _, p := range c.Portions {
		if !slices.Contains(earning, p.String()) {
			*of(p) = nil
		}
	}
	return score(flights.Only(all, earning...))
}

func (c *Calibration) scoreState(all []flights.Flight) (*flights.State, error) {
	tuning := cmp.Or(c.Model.Motion, &motion.DefaultTuning)
	state, err := flights.ScoreState(c.Model.Object, *tuning, all, seconds(c.window()), conformal.Needed(c.Alpha))
	if state != nil && c.Portions == nil {
		state.Portions = nil
	}
	return state, err
}

func (c *Calibration) window() float64 {
	if c.Window == nil {
		return 0
	}
	return c.Window.Seconds
}

// AddState scores the state on flights of its own, and leaves the rest as it is.
func (c *Calibration) AddState(ctx context.Context, frames []Labelled, source string) error {
	if err := c.checkAlike(ctx, passing(frames)); err != nil {
		return err
	}
	state, err := c.scoreState(Flights(frames))
	if err != nil {
		return err
	}
	if state == nil || slices.Contains(state.Unproved(c.Alpha, c.Scores.Confidence), motion.Steady.String()) {
		return errors.New(c.flightsNeeded())
	}
	state.Source = source
	state.Images = landmarks(frames)
	c.State = state
	return nil
}

func (c *Calibration) flightsNeeded() string {
	text := fmt.Sprintf("to earn a probability at alpha %g, the state needs at least %d separate flights", c.Alpha, conformal.Needed(c.Alpha))
	if c.Scores.Confidence > 0 {
		text += ", or more for the confidence"
	}
	return text + ": bags of video at 7 Hz or more, with true poses"
}

// checkAlike refuses flights that are outside the calibration's conditions, since those are all that a state is judged by.
func (c *Calibration) checkAlike(ctx context.Context, passed []Labelled) error {
	const tried = 50
	promise, err := c.Promise(c.Alpha)
	if err != nil {
		return err
	}
	sample := Thin(passed, len(passed)/tried+1)
	var doubts estimate.Doubts
	for _, f := range sample {
		a := f.Bound(ctx, promise, uncertainty.Options{})
		if own := a.Doubts.Beside(estimate.UnknownTF); len(own) > 0 {
			doubts = append(doubts, own[0])
		}
	}
	if 2*len(doubts) > len(sample) {
		return fmt.Errorf("these flights are unlike the calibration's frames: %s", doubts[0].Text)
	}
	return ctx.Err()
}

// overTime adds to a promise what was scored on whole flights.
func (c *Calibration) overTime(promise *estimate.Promise) error {
	alpha, confidence := promise.Alpha, c.Scores.Confidence
	if c.State != nil {
		promise.Motion = c.State.Basis(alpha, confidence)
	}
	if c.Portions == nil || slices.ContainsFunc(promise.Portions, func(p estimate.Portion) bool { return p.AnchorScale > 0 }) {
		promise.AnchorScale = windowScale(c.Anchors, alpha, confidence)
	}
	if c.Window == nil {
		return nil
	}
	promise.Window = c.Window.Seconds
	return widen(promise.Level, c.Window, confidence)
}

// windowScale is 0 if there are too few windows, or none.
func windowScale(w *flights.Windows, alpha, confidence float64) float64 {
	if w == nil || math.IsInf(w.Scale(alpha, confidence), 1) {
		return 0
	}
	return w.Scale(alpha, confidence)
}

// widen makes a level hold throughout a window.
func widen(level *conformal.Level, w *flights.Windows, confidence float64) error {
	alpha := level.Alpha
	margin, scale := w.Margin(alpha, confidence), w.Scale(alpha, confidence)
	if math.IsInf(max(margin, scale), 1) {
		unit := "windows that do not overlap"
		if w.ByRecording {
			unit = "recordings that long"
		}
		return fmt.Errorf("too few windows: for %g s, alpha %g needs at least %d %s, with no gross error in most, and there are %d; "+
			"record more or longer, shorten the window, or raise alpha", w.Seconds, alpha, conformal.Needed(alpha), unit, len(w.Set))
	}
	level.Margin = max(level.Margin, margin)
	level.FitCovarianceScale = max(level.FitCovarianceScale, scale/distuv.ChiSquared{K: 6}.Quantile(1-alpha))
	return nil
}

// DropState is for one that failed its test.
func (c *Calibration) DropState() {
	c.State = nil
	c.stateFailed = true
}

// StateNote says what the state earns at an α, without limits. It is empty if the calibration is of stills.
func (c *Calibration) StateNote(alpha float64) string {
	if c.stateFailed {
		return "it has no state, since that failed its test; state limits when you run, or prepare again on more flights"
	}
	s := c.State
	if s == nil {
		if !c.Model.Tracks && c.Anchors == nil {
			return ""
		}
		return c.flightsNeeded() + "; without those, state limits when you run"
	}
	note := fmt.Sprintf("the state is learnt from %d flights in %s, up to %g s from the last image that shows the object",
		s.Flights, cmp.Or(s.Frame, "the camera's frame"), motion.Horizon.Seconds())
	if s.Window < c.window() {
		note += fmt.Sprintf("; it holds at one time and not for a window, which needs flights of %g s", c.window()+motion.Horizon.Seconds())
	}
	if unproved := s.Unproved(alpha, c.Scores.Confidence); unproved != nil {
		note += "; too few flights had the object " + strings.Join(unproved, " or ") + ", so such states earn nothing"
	}
	return note
}

// TuneMotion fits the filter to some flights, if others are enough to calibrate it.
func TuneMotion(model estimate.Model, tuning, calibrating []Labelled, alpha float64) estimate.Model {
	const tries = 120
	own := flights.Stamped(Flights(tuning))
	if len(own) > 0 && len(flights.Stamped(Flights(calibrating))) >= conformal.Needed(alpha) {
		model.Motion = new(flights.Tune(model.Object, motion.DefaultTuning, own, alpha, tries))
	}
	return model
}
