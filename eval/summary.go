package eval

import (
	"context"
	"fmt"
	"slices"

	"slue/internal/calibration/review"
	"slue/uncertainty"
)

// reviewed has a trial for each frame. The series share out those that passed the gate.
func (e *evaluation) reviewed(apart []*series) []review.Trial {
	trials := make([]review.Trial, len(e.frames))
	for i := range e.frames {
		trials[i] = review.Trial{Labelled: &e.frames[i], MadeState: e.madeState[e.frames[i].Recording()]}
	}
	for _, s := range apart {
		for i, frame := range s.frames {
			t, o := &trials[frame], s.outcomes[i]
			t.Bounded = o.status == uncertainty.OK
			t.InSet = e.held(s, i)
			t.InBound = o.covered
			t.Far = o.far
			t.Uncalibrated = o.status == uncalibrated
			t.Margin, t.Margins = s.trials[i].promise.Margin, s.margins
		}
	}
	// A frame that the gate refused is under the calibration of the next that passed, or else of the last.
	for i := range trials {
		if len(e.passed) > 0 {
			next, _ := slices.BinarySearch(e.passed, i)
			under := trials[e.passed[min(next, len(e.passed)-1)]]
			trials[i].Margin, trials[i].Margins = under.Margin, under.Margins
		}
	}
	return trials
}

// addSummary judges the given calibration.
func (e *evaluation) addSummary(ctx context.Context, r *Report, trials []review.Trial) (err error) {
	if r.Summary, err = review.Of(ctx, e.given, trials); err != nil {
		return err
	}
	if r.Summary.Verdict == review.Passed && e.testsOwnFrames() {
		r.Summary.Verdict = review.Inconclusive
		r.Summary.Finding = "The calibration was made from some of these same frames, so they are no evidence."
	}
	if e.window > 0 && r.Passed > 0 && r.Summary.Verdict == review.Failed {
		r.Warnings = append(r.Warnings, fmt.Sprintf("too few windows of %g s hold, so the guarantee does not carry over; calibrate on video from all the conditions of use", e.window))
	}
	if state := r.Summary.State; state != nil && state.Verdict == review.Failed {
		r.Warnings = append(r.Warnings, "the state failed its test, so do not use it; calibrate it on flights that move as these do, or state limits")
	}
	return nil
}
