package estimate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/uncertainty"
)

// Selected is the cause of the doubt about an answer that was chosen for its size, by a rule that is not calibrated.
const Selected = "chosen for its size"

// A Wish is the largest bound that a client will take.
type Wish struct {
	// Point is one of the object's named ones, or empty for its origin.
	Point string
	// Distance and Angle are zero if any will do.
	Distance, Angle float64
	Patience        time.Duration
}

// A Wait looks through an object's answers for the first that meets a wish.
type Wait struct {
	Wish
	place   geom.Vec
	promise Promise
	// rule is nil until the first answer, whose slack it allows for. unpromised then says why it earns nothing, if so.
	rule       *rule
	unpromised *Doubt
	// Last is the latest answer that it was offered, or nil.
	Last *Answer
}

// NewWait refuses a wish that the object cannot meet.
func NewWait(o *object.Object, promise Promise, wish Wish) (*Wait, error) {
	w := &Wait{Wish: wish, promise: promise}
	if !(wish.Distance >= 0 && wish.Angle >= 0) {
		return nil, errors.New("distance and angle must be numbers, and not negative")
	}
	if wish.Point == "" {
		return w, nil
	}
	i := slices.IndexFunc(o.NamedPoints, func(p object.NamedPoint) bool { return p.Name == wish.Point })
	if i < 0 {
		return nil, fmt.Errorf("%s has no point %.60q in its %s", o.Name, wish.Point, object.File)
	}
	w.place = o.NamedPoints[i].At
	return w, nil
}

// PointOf is the wished point's bound, in an answer that has one.
func (w *Wait) PointOf(a *Answer) PointBound {
	p := a.Placed()
	return boundPoints([]object.NamedPoint{{Name: w.Point, At: w.place}}, p.Centre, p.Shape)[0]
}

func orAny(limit float64) float64 {
	if limit == 0 {
		return math.Inf(1)
	}
	return limit
}

func (w *Wait) isMetBy(a *Answer) bool {
	return a.Status == uncertainty.OK && geom.LongestAxis(w.PointOf(a).Shape) <= orAny(w.Distance) && a.MaxAngle <= orAny(w.Angle)
}

// Offer takes the answers in their order, and gives the one that meets the wish once there is one.
func (w *Wait) Offer(ctx context.Context, a Answer) (met Answer, ok bool) {
	w.Last = new(a)
	if a.Status != uncertainty.OK {
		return a, false
	}
	if w.rule == nil {
		w.plan(a.Observation)
	}
	if w.unpromised != nil {
		a.Doubts = slices.Clone(a.Doubts)
		a.doubt(w.unpromised)
		return a, w.isMetBy(&a)
	}
	o := a.Observation
	if distance, angle := o.Reach(w.place); a.Probability == 0 || !w.rule.takes(o.Combination().String(), distance, angle) {
		return a, false
	}
	met = a.Again(ctx, w.promise.For(o.Combination()).widened(w.rule.widening), uncertainty.Options{})
	if w.isMetBy(&met) {
		return met, true
	}
	w.unpromised = Doubtf(Selected, "the bound that the calibrated rule chose was a little too large, and this is a later one")
	return a, false
}

func (w *Wait) plan(first *Observation) {
	// A verified bound is a little longer than its reach, and a sum with TF's limits longer than its parts.
	const verified, summed = 1.05, 1.3
	w.rule = &rule{distance: orAny(w.Distance) / verified, angle: orAny(w.Angle) / verified, patience: w.Patience, margins: map[string]float64{}}
	if slack := first.Fixed.Slack; slack != nil {
		w.rule.distance -= summed * (slack.Shift + slack.Turn*geom.Norm(geom.Transform(first.fitCentre(), w.place)))
		w.rule.angle -= slack.Turn
	}
	waits := w.promise.Waits
	if waits != nil {
		w.rule.point = slices.IndexFunc(waits.Points, func(p geom.Vec) bool { return geom.Norm(geom.Sub(p, w.place)) < 1e-9 })
	}
	if waits == nil || w.rule.point < 0 || w.promise.Doubt != nil {
		w.unpromised = Doubtf(Selected, "waiting for a small bound selects frames, and the calibration holds no sizes of this point to allow for that; calibrate again")
		return
	}
	for _, name := range waits.Combinations {
		if margin, earns := w.promise.marginOf(name); earns {
			w.rule.margins[name] = margin
		}
	}
	if !waits.calibrate(w.rule, w.promise.Alpha) {
		w.unpromised = Doubtf(Selected, "too few of the calibration's frames had so small a bound to show how often those hold; ask for less, or calibrate on more")
	}
}

// marginOf takes a combination's String.
func (p Promise) marginOf(combination string) (margin float64, earns bool) {
	if p.Portions == nil {
		return p.Margin, true
	}
	i := slices.IndexFunc(p.Portions, func(own Portion) bool { return own.String() == combination })
	if i < 0 || p.Portions[i].Doubt != nil {
		return 0, false
	}
	return p.Portions[i].Level.Margin, true
}

// widened takes a promise to one combination.
func (p Promise) widened(factor float64) Promise {
	p.Level = new(*p.Level)
	p.Margin *= factor
	p.FitCovarianceScale *= factor
	return p
}

// Shortfall says why no answer has met the wish.
func (w *Wait) Shortfall() string {
	a := w.Last
	switch {
	case a == nil:
		return "no image was answered in that time"
	case a.Status != uncertainty.OK:
		return "the last image had no bound: " + a.Reason
	case a.Doubts != nil:
		return "the last bound had no promise: " + a.Doubts.String()
	}
	text := fmt.Sprintf("the last bound was %.1f mm and %.1f°", 1000*geom.LongestAxis(w.PointOf(a).Shape), a.MaxAngle*180/math.Pi)
	if _, known := w.rule.margins[a.Observation.Combination().String()]; w.unpromised == nil && !known {
		return fmt.Sprintf("%s, and waiting is not calibrated for its combination %q", text, a.Observation.Combination())
	}
	if w.unpromised == nil && w.rule.widening > 1 {
		text += fmt.Sprintf(", and one that is waited for grows by %.0f%%", 100*(math.Sqrt(w.rule.widening)-1))
	}
	return text
}
