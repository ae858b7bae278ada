package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Calibrate scores labelled frames, which are in the order of their recording. Warnings say what to do about data
// that will give a poor bound, or a doubtful guarantee.
func Calibrate(ctx context.Context, frames []Labelled, settings conformal.Settings, alpha float64) (c *Calibration, warnings []string, err error) {
	c = &Calibration{Alpha: alpha}
	var passed []Labelled
	var samples []conformal.Sample
	for _, f := range frames {
		if f.Status == uncertainty.OK || f.Status == uncertainty.TooFewKeypoints {
			c.Seen++
		}
		if f.Status != uncertainty.OK {
			continue
		}
		passed = append(passed, f)
		samples = append(samples, f.cautiousSample())
		c.Misfits = append(c.Misfits, f.Misfit)
		settings.Rendered = settings.Rendered || f.Labelling.Rendered
		if method := f.Labelling.Method; method != "" && !slices.Contains(c.Labels, method) {
			c.Labels = append(c.Labels, method)
		}
		if !slices.ContainsFunc(c.Cameras, func(k [9]float64) bool { return sameCamera(k, f.Camera.K) }) {
			c.Cameras = append(c.Cameras, f.Camera.K)
		}
	}
	if len(passed) == 0 {
		if len(frames) == 0 {
			return nil, nil, errors.New("no frame has a true pose of this object")
		}
		return nil, nil, fmt.Errorf("none of %d labelled frames passed the gate, and alpha %g needs at least %d; the first was refused because %s",
			len(frames), alpha, conformal.Needed(alpha), frames[0].Reason)
	}
	slices.Sort(c.Misfits)
	c.Scores = conformal.Calibrate(samples, len(passed[0].Points), settings)
	level, err := c.Scores.At(alpha)
	if unmatched := unmatchedWarning(passed); err != nil && unmatched != "" {
		return nil, nil, fmt.Errorf("%s; or else %w", unmatched, err)
	}
	if err != nil {
		return nil, nil, err
	}
	vague := c.tryBounds(ctx, passed, level)
	if level, err = c.Scores.At(alpha); err != nil {
		return nil, nil, err
	}

	if settings.Rendered {
		// No real camera is like that of the renders, and no advice on them would help.
		c.Cameras = nil
		return c, c.Warnings(level), ctx.Err()
	}
	warnings = append(c.Warnings(level), unmatchedWarning(passed), tailWarning(passed, samples, alpha), NeighbourWarning(passed), mirrorWarning(frames))
	if 2*vague > len(passed) {
		warnings = append(warnings, fmt.Sprintf("at alpha %g the bounds are true but of no use: on %d of %d frames they allow a right angle, or half the distance; "+
			"raise alpha, tighten the gate, or check the labels", alpha, vague, len(passed)))
	}
	return c, slices.DeleteFunc(warnings, func(w string) bool { return w == "" }), ctx.Err()
}

// tryBounds solves the calibration's own frames, and notes those that are empty or fail. It counts the vague ones.
func (c *Calibration) tryBounds(ctx context.Context, passed []Labelled, level *conformal.Level) (vague int) {
	for _, f := range passed {
		r := f.Bound(ctx, level, uncertainty.Options{})
		switch {
		case r.Status == uncertainty.Empty:
			c.Empty++
		case r.Status == uncertainty.Failed || r.Status != uncertainty.OK && r.Rows != nil:
			// The scores foresee only boxes that are too wide. What else gets no bound at this α may get none at any.
			c.Scores.WithheldBelow = append(c.Scores.WithheldBelow, 1)
		case r.Vague():
			vague++
		}
	}
	return vague
}
