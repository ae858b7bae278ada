package calibration

import (
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/cues"
	"slue/internal/estimate"
)

// Tune fits each of a model's cues to labelled frames, which must then stay out of its calibration.
func Tune(model estimate.Model, frames []Labelled) (estimate.Model, error) {
	model.Cues = slices.Clone(model.Cues)
	for i, cue := range model.Cues {
		var err error
		if model.Cues[i], err = cue.Tuned(Examples(frames, cue.Name())); err != nil {
			return model, err
		}
	}
	var images []string
	for _, f := range frames {
		images = append(images, f.Image)
	}
	// The new numbers build on the old ones, so the frames of an earlier tuning still count.
	model.TunedOn = union(model.TunedOn, images)
	return model, nil
}

// Examples are the frames' terms of one cue.
func Examples(frames []Labelled, cue string) (examples []cues.Example) {
	for _, f := range frames {
		for _, term := range f.Terms {
			if term.Cue() == cue && !f.Unmatched {
				examples = append(examples, cues.Example{Term: term, Truth: f.FromPinhole(f.Truth)})
			}
		}
	}
	return examples
}

// union keeps the order in which the digests first come.
func union(a, b []string) (all []string) {
	known := map[string]bool{}
	for _, digest := range slices.Concat(a, b) {
		if !known[digest] {
			known[digest] = true
			all = append(all, digest)
		}
	}
	return all
}

// WithoutTuning leaves out the frames that tuned a model, and refuses to leave none.
func WithoutTuning(model estimate.Model, frames []Labelled) ([]Labelled, error) {
	kept := slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool { return f.Tuned(model) })
	if len(kept) == 0 {
		return nil, fmt.Errorf("all %d frames tuned this object, so they fit better than new ones will; calibrate on other frames", len(frames))
	}
	if len(kept) < len(frames) {
		slog.Warn(fmt.Sprintf("%d frames tuned this object, and are left out of its calibration", len(frames)-len(kept)))
	}
	return kept, nil
}
