package eval

import (
	"context"

	"slue/internal/calibration/review"
)

// addSummary judges the given calibration by the headline's trials, which are of every frame that passed the gate.
func (e *evaluation) addSummary(ctx context.Context, r *Report, headline *series) (err error) {
	trials := make([]review.Trial, len(e.frames))
	for i := range e.frames {
		trials[i].Labelled = &e.frames[i]
	}
	for i, frame := range headline.frames {
		trials[frame].InSet = e.held(headline, i)
		trials[frame].InBound = headline.outcomes[i].covered
		trials[frame].Far = headline.outcomes[i].far
	}
	if r.Summary, err = review.Of(ctx, e.given, trials); err != nil {
		return err
	}
	if r.Summary.Verdict == review.Passed && e.testsOwnFrames() {
		r.Summary.Verdict = review.Inconclusive
		r.Summary.Finding = "The calibration was made from some of these same frames, so they are no evidence."
	}
	return nil
}
