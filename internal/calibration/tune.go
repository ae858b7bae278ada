package calibration

import (
	"bytes"
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
)

// Tune fits each of a model's cues to labelled frames, which must then stay out of its calibration.
func Tune(model estimate.Model, frames []Labelled) (estimate.Model, error) {
	frames = singles(frames)
	model, err := tune(model, frames, func(cues.Cue) bool { return true })
	if err == nil && model.Joining != nil {
		model = tunePlacing(model, frames)
	}
	return model, err
}

// TuneNewCues fits the cues that have no tuning yet, and a new join, on those of the frames that tuned the keypoints. So a folder that
// gains a cue needs no further frames. It reports whether it did, for the frames must then be observed again.
func TuneNewCues(model estimate.Model, frames []Labelled) (estimate.Model, bool, error) {
	defaults := tuningsOf(estimate.FolderModel(model.Object).Cues)
	isNew := func(cue cues.Cue) bool {
		return cue.Name() != keypoints.Name && bytes.Equal(canonical(cue), canonical(defaults[cue.Name()]))
	}
	spent := slices.DeleteFunc(singles(frames), func(f Labelled) bool { return !f.Tuned(model) })
	tuned, err := tune(model, spent, isNew)
	if err == nil && model.Joining != nil && model.Joining.Placing == estimate.DefaultPlacing {
		tuned = tunePlacing(tuned, spent)
	}
	return tuned, !slices.Equal(tuned.Cues, model.Cues) || tuned.Joining != model.Joining, err
}

func tune(model estimate.Model, frames []Labelled, wanted func(cues.Cue) bool) (estimate.Model, error) {
	model.Cues = slices.Clone(model.Cues)
	for i, cue := range model.Cues {
		if !wanted(cue) {
			continue
		}
		var err error
		if model.Cues[i], err = cue.Tuned(Examples(frames, cue.Name(), model.Cues[:i]...)); err != nil {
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

// Examples are the frames' terms of one cue, with the rows of the cues before it. It leaves out those that they refuse.
func Examples(frames []Labelled, cue string, before ...cues.Cue) (examples []cues.Example) {
	for _, f := range frames {
		term := f.Term(cue)
		if term == nil || f.Unmatched {
			continue
		}
		var prior []float64
		for _, earlier := range before {
			if own := f.Term(earlier.Name()); own != nil {
				prior = cues.Add(prior, earlier, own)
			}
		}
		if len(before) == 0 || len(prior) > 0 {
			examples = append(examples, cues.Example{Term: term, Truth: f.FromPinhole(f.Truth), Prior: prior})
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
