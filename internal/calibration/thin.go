package calibration

import (
	"context"
	"fmt"
	"log/slog"

	"slue/uncertainty/conformal"
)

// Thin keeps the first of every so many.
func Thin[T any](all []T, step int) (kept []T) {
	for i := 0; i < len(all); i += step {
		kept = append(kept, all[i])
	}
	return kept
}

// ThinImages keeps all the entries of the first of every so many images.
func ThinImages(frames []Labelled, step int) (kept []Labelled) {
	image := -1
	for _, f := range frames {
		if !f.Further {
			image++
		}
		if image%step == 0 {
			kept = append(kept, f)
		}
	}
	return kept
}

// CalibrateThinned calibrates by recording where it can, and thins nothing then. Otherwise it thins a video to what it
// is worth, if it may. Frames that are still more than they are worth earn a lower probability.
func (r Request) CalibrateThinned(ctx context.Context, frames []Labelled, mayThin bool) (*Calibration, []string, error) {
	r, kept := r.weigh(frames, mayThin)
	if r.span > 1 {
		alike := fmt.Sprintf("neighbouring frames are alike: these %d are worth about %d independent ones that pass the gate", len(frames), worthAt(frames, r.span))
		if mayThin {
			alike += ", so they are thinned"
		}
		slog.Info(alike)
	}
	return r.Calibrate(ctx, kept)
}

// weigh chooses the unit, by the commonest combination, and gives the frames to score.
func (r Request) weigh(frames []Labelled, mayThin bool) (_ Request, kept []Labelled) {
	r.unthinned, r.mayThin = frames, mayThin
	strands := strandsOf(frames)
	r.byRecording = strands != nil && r.countsRecordings(strands[0].frames)
	if !r.byRecording {
		r.span = DependenceOf(frames).Span
	}
	kept, r.Settings.Worth = r.thin(frames, r.span, true)
	return r, kept
}

// thin takes frames of which so many are worth one. worth is 0 unless those that it keeps are more than they are worth.
// Frames that are worth too few for α are kept in number only if it may relax. A short video then still gives a
// calibration, with the lower probability that it earns.
func (r Request) thin(frames []Labelled, span int, relax bool) (kept []Labelled, worth int) {
	if span <= 1 {
		return frames, 0
	}
	step := span
	if !r.mayThin && (relax || worthAt(frames, span) >= conformal.Needed(r.Alpha)) {
		step = 1
	}
	for relax && step > 1 && worthAt(frames, step) < conformal.Needed(r.Alpha) {
		step--
	}
	if step < span {
		worth = max(worthAt(frames, span), 1)
	}
	return ThinImages(frames, step), worth
}

// worthAt counts the frames that pass the gate, in one of every so many images.
func worthAt(frames []Labelled, step int) int { return len(passing(ThinImages(frames, max(step, 1)))) }
