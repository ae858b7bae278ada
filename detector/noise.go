package detector

import (
	"errors"
	"slices"

	"slue/internal/ground/geom"
)

// Noise says how a detector's errors divide between each keypoint's own and those of the whole pose.
type Noise struct {
	Keypoint float64 `json:"keypoint" required:""`
	Across   float64 `json:"across" required:""`
	Along    float64 `json:"along" required:""`
	Tilt     float64 `json:"tilt" required:""`
	Roll     float64 `json:"roll" required:""`
}

func (n *Noise) check() error {
	if n == nil {
		return nil
	}
	shared := []float64{n.Across, n.Along, n.Tilt, n.Roll}
	if !(n.Keypoint > 0 && slices.Min(shared) >= 0 && geom.Finite(append(shared, n.Keypoint)...)) {
		return errors.New("noise: keypoint must be positive, and the others must not be negative")
	}
	return nil
}
