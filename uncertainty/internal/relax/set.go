package relax

import (
	"math"

	"slue/internal/ground/geom"
	"slue/internal/parts/boxes"
	"slue/internal/parts/fitset"
	"slue/uncertainty/pnp"
)

// Set is a set of poses, seen from a centre.
type Set struct {
	Points []geom.Vec
	Centre geom.Pose

	// Without a Fit, it is the poses that project each point to within its radius of its pixel.
	K      geom.Mat
	Pixels [][2]float64
	Radii  []float64 // positive and finite
	Discs  bool

	// With one, it is those that cost at most Level, and put the points' centroid in front of the camera.
	Fit   *fitset.Fit
	Level float64
}

// Boxes is the set of the keypoints whose radii are finite. It has no centre yet.
func Boxes(k geom.Mat, points []geom.Vec, pixels [][2]float64, radii []float64, discs bool) *Set {
	s := &Set{K: k, Discs: discs}
	for i, radius := range radii {
		if !math.IsInf(radius, 1) {
			s.Points = append(s.Points, points[i])
			s.Pixels = append(s.Pixels, pixels[i])
			s.Radii = append(s.Radii, radius)
		}
	}
	return s
}

// PnP weighs each keypoint by the reciprocal of its radius.
func (s *Set) PnP() pnp.Problem {
	return pnp.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Weights: boxes.Weights(s.Radii)}
}
