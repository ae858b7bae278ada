package estimate

import (
	"context"

	"slue/internal/object"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// A Promise is a calibration at one α: a kind of pose set, its size, and the probability that it earns.
type Promise struct {
	*conformal.Level
	Set PoseSet
}

// NewPromise refuses an α that the scores are too few for.
func NewPromise(scores *conformal.Scores, alpha float64) (Promise, error) {
	level, err := scores.At(alpha)
	return Promise{Level: level, Set: PoseSetOf(scores.Mode)}, err
}

// Promises has one for each of an estimator's objects.
type Promises map[*object.Object]Promise

// Bound answers each observation under its object's promise.
func (p Promises) Bound(ctx context.Context, observations []Observation, options uncertainty.Options) (answers []Answer) {
	for i := range observations {
		o := &observations[i]
		answers = append(answers, o.Bound(ctx, p[o.Object], options))
	}
	return answers
}
