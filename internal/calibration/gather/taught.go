package gather

import (
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/calibration"
	"slue/internal/estimate/playback"
	"slue/internal/ground/geom"
)

// taught is calibration.Labelled.Taught, for a frame that need have no entry.
func taught(f *playback.Frame) bool {
	o := f.Observations[0].Object
	if o.Learnt == nil {
		return false
	}
	entry := calibration.Labelled{Image: calibration.Digest(f.Image), Look: calibration.LookOf(f.Image)}
	return entry.Taught(o) || slices.ContainsFunc(f.Truths, func(truth geom.Pose) bool {
		entry.Truth = truth
		return entry.Taught(o)
	})
}

// withoutTaught leaves out each image that taught the networks, with all its entries. It refuses to leave none.
func withoutTaught(frames []calibration.Labelled) ([]calibration.Labelled, error) {
	known := map[string]bool{}
	for _, f := range frames {
		if f.Taught(f.Object) {
			known[f.ID] = true
		}
	}
	if len(known) == 0 {
		return frames, nil
	}
	kept := slices.DeleteFunc(frames, func(f calibration.Labelled) bool { return known[f.ID] })
	if len(kept) == 0 {
		return nil, fmt.Errorf("all %d frames taught the networks, or are their neighbours, so they are no evidence; give other recordings", len(known))
	}
	slog.Info(fmt.Sprintf("%d frames taught the networks, or are their neighbours, and are left out", len(known)))
	return kept, nil
}
