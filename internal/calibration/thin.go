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

// CalibrateThinned thins a video to what it is worth, if it may. A confidence needs that whether it may or not.
func (r Request) CalibrateThinned(ctx context.Context, frames []Labelled, mayThin bool) (*Calibration, []string, error) {
	dependence := DependenceOf(frames)
	confident := r.Settings.Confidence > 0
	step := 1
	if confident {
		step = dependence.Apart
	} else if mayThin {
		step = dependence.Span
	}
	if step == 1 {
		return r.Calibrate(ctx, frames)
	}
	passingAt := func(step int) int { return len(passing(ThinImages(frames, step))) }
	worth := passingAt(step)
	slog.Info(fmt.Sprintf("neighbouring frames are alike: these %d are worth about %d independent ones that pass the gate, so they are thinned", len(frames), worth))
	// A short video still gives a calibration, with the lower probability that it earns.
	if !confident {
		for step > 1 && passingAt(step) < conformal.Needed(r.Alpha) {
			r.Settings.Worth = max(worth, 1)
			step--
		}
	}
	return r.Calibrate(ctx, ThinImages(frames, step))
}
