package detector

import "slue/internal/cues/keypoints/noise"

// Noise says how a detector's errors divide between each keypoint's own and those of the whole pose. It is a struct
// of Keypoint, Across, Along, Tilt, Roll and Misfit float64, and Rigid bool, which docs/method.md explains.
type Noise noise.Model

func (n *Noise) check() error {
	if n == nil {
		return nil
	}
	return noise.Check(noise.Model(*n))
}
