package calibration

import (
	"slices"

	"slue/uncertainty"
)

// landmarks are the digests of a few images from all along each video. They start with its first, which every thinning
// keeps. An image that the gate refused may be blank, as any recording's may.
func landmarks(frames []Labelled) (images []string) {
	const each = 12
	for _, own := range byFolder(frames) {
		own = firstInstance(own)
		for _, f := range Thin(own, (len(own)+each-1)/each) {
			if f.Video && f.Status == uncertainty.OK && f.Image != "" {
				images = append(images, f.Image)
			}
		}
	}
	return images
}

// StateSources names the recordings, among some frames, that tuned the state or were added to calibrate it. They
// cannot test it. WithoutScored knows the others.
func (c *Calibration) StateSources(frames []Labelled) map[string]bool {
	known, sources := map[string]bool{}, map[string]bool{}
	if c.State == nil {
		return sources
	}
	for _, image := range slices.Concat(c.State.Images, c.Model.TunedOn) {
		known[image] = image != ""
	}
	for _, f := range frames {
		if known[f.Image] && f.Status == uncertainty.OK {
			sources[f.Recording()] = true
		}
	}
	return sources
}
