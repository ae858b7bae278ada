package estimate

import (
	"context"

	"slue/internal/estimate/motion"
	"slue/internal/object"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// A Promise is a calibration at one α: a kind of pose set, its size, and the probability that it earns.
type Promise struct {
	*conformal.Level
	Set PoseSet
	// Conditions must all hold of an answer, or it is promised nothing.
	Conditions []Condition
	// Window is zero unless the probability is that of no wrong bound in so many seconds.
	Window float64
	// Motion is how the state is earned.
	Motion motion.Basis
	// AnchorScale makes the marginals of the fit sets' covariances into shapes that all hold throughout the window and
	// the horizon before it. It is zero unless that was calibrated.
	AnchorScale float64
	// Waits is nil unless a wait for a small bound can be calibrated.
	Waits *Waits
	// Portions are nil if one level serves every combination. For gives each its own.
	Portions []Portion
	// Doubt is nil unless the promise is void.
	Doubt *Doubt

	outcomes *outcomes
	// unanchored says why its anchors do not hold together with other combinations', if they do not.
	unanchored *Doubt
}

// NewPromise refuses an α that the scores are too few for.
func NewPromise(scores *conformal.Scores, alpha float64) (Promise, error) {
	level, err := scores.At(alpha)
	return promiseAt(level, PoseSetOf(scores.Mode), alpha), err
}

func promiseAt(level *conformal.Level, set PoseSet, alpha float64) Promise {
	unearned := &motion.Filtered{Tuning: motion.DefaultTuning, Alpha: alpha}
	return Promise{Level: level, Set: set, Motion: unearned, outcomes: &outcomes{}}
}

// Promises has one for each of an estimator's objects.
type Promises map[*object.Object]Promise

// Bound answers a capture's observations, each under its object's promise. One goroutine calls it, with captures in
// their order.
func (p Promises) Bound(ctx context.Context, observations []Observation, options uncertainty.Options) (answers []Answer) {
	for i := range observations {
		o := &observations[i]
		promise := p[o.Object]
		if o.Status == uncertainty.OK {
			promise = promise.For(o.Combination())
		}
		a := o.Bound(ctx, promise, options)
		if promise.Doubt == nil {
			promise.outcomes.judge(&a, promise.Probability)
		}
		answers = append(answers, a)
	}
	return answers
}

// outcomes says, of the last observations that passed the gate under a promise, which got no bound. Each of those is a
// miss that needs no label. Only boxes have many.
type outcomes struct{ missed []bool }

// judge doubts a bound once the known misses alone are far more than the probability allows.
func (r *outcomes) judge(a *Answer, probability float64) {
	const kept, fewest, excess = 100, 20, 0.25
	if a.Observation.Status != uncertainty.OK {
		return
	}
	r.missed = append(r.missed[max(0, len(r.missed)+1-kept):], a.Status != uncertainty.OK)
	share := 0.0
	for _, missed := range r.missed {
		if missed {
			share += 1 / float64(len(r.missed))
		}
	}
	if a.Status == uncertainty.OK && len(r.missed) >= fewest && share > 1-probability+excess {
		a.doubt(Doubtf("many frames unbounded", "%.0f%% of recent frames that pass the gate get no bound, which a probability of %.3g does not allow; "+
			"calibrate again on frames like these", 100*share, probability))
	}
}
