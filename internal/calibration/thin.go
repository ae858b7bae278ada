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
	r.byRecording = r.countsRecordings(frames)
	if r.byRecording {
		return r.Calibrate(ctx, frames)
	}
	step := DependenceOf(frames).Span
	if step == 1 {
		return r.Calibrate(ctx, frames)
	}
	passingAt := func(step int) int { return len(passing(ThinImages(frames, step))) }
	worth := passingAt(step)
	alike := fmt.Sprintf("neighbouring frames are alike: these %d are worth about %d independent ones that pass the gate", len(frames), worth)
	if !mayThin {
		slog.Info(alike)
		r.Settings.Worth = max(worth, 1)
		return r.Calibrate(ctx, frames)
	}
	slog.Info(alike + ", so they are thinned")
	r.unthinned = frames
	// A short video still gives a calibration, with the lower probability that it earns.
	for step > 1 && passingAt(step) < conformal.Needed(r.Alpha) {
		r.Settings.Worth = max(worth, 1)
		step--
	}
	return r.Calibrate(ctx, ThinImages(frames, step))
}
