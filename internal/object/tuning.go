package object

import (
	"errors"
	"fmt"
	"slices"

	"slue/internal/ground/geom"
)

// Noise says how a detector's errors divide between each keypoint's own and those of the whole pose. It has no units.
// Keypoint is a keypoint's own standard deviation, times its weight. The next four are those of the whole
// pose, by how many of the frame's typical errors they move its keypoints.
type Noise struct {
	Keypoint float64 `json:"keypoint" required:""`
	// Across and Along are shifts, across and along the line of sight.
	Across float64 `json:"across" required:""`
	Along  float64 `json:"along" required:""`
	// Tilt and Roll are turns, across and about it.
	Tilt float64 `json:"tilt" required:""`
	Roll float64 `json:"roll" required:""`
	// Misfit is how far the errors follow the frame's own misfit: not at all at 0, and fully at 1.
	Misfit float64 `json:"misfit"`
	// Rigid takes the error of the whole pose for a true turn and shift, and not their first-order image.
	Rigid bool `json:"rigid"`
}

// NoiseNumbers are all but Rigid, for digests.
func NoiseNumbers(n Noise) []float64 {
	return []float64{n.Keypoint, n.Across, n.Along, n.Tilt, n.Roll, n.Misfit}
}

// CheckNoise refuses numbers that give no covariance.
func CheckNoise(m Noise) error {
	const most = 1e6
	shared := []float64{m.Across, m.Along, m.Tilt, m.Roll}
	switch {
	case !(m.Keypoint >= 1/most && m.Keypoint <= most):
		return errors.New("noise.keypoint must be from 1e-6 to 1e6")
	case !(slices.Min(shared) >= 0 && slices.Max(shared) <= most):
		return errors.New("noise: across, along, tilt and roll must be from 0 to 1e6")
	case !(m.Misfit >= 0 && m.Misfit <= 1):
		return errors.New("noise.misfit must be from 0 to 1")
	}
	return nil
}

// CheckTuning refuses a tuning that does not fit so many keypoints. noise may be nil.
func CheckTuning(keypoints int, scales []float64, offsets []geom.Vec, noise *Noise) error {
	switch {
	case len(scales) != keypoints || !geom.Finite(scales...) || slices.Min(scales) <= 0:
		return fmt.Errorf("scales: want %d positive numbers, one for each keypoint", keypoints)
	case len(offsets) != keypoints:
		return fmt.Errorf("offsets_m: want %d, one for each keypoint", keypoints)
	case slices.ContainsFunc(offsets, notFinite):
		return errors.New("offsets_m must be finite")
	case noise != nil:
		return CheckNoise(*noise)
	}
	return nil
}

func notFinite(v geom.Vec) bool { return !geom.Finite(v[:]...) }
