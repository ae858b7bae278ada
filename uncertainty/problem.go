package uncertainty

import (
	"errors"
	"fmt"
	"math"

	"slue/internal/ground/geom"
	"slue/uncertainty/internal/relax"
	"slue/uncertainty/pnp"
)

// MaxKeypoints is the most that a problem may have. Time and memory grow with the square of their number.
const MaxKeypoints = 128

// Numbers beyond these would overflow in the relaxation's higher powers.
const (
	largest     = 1e9
	leastRadius = 1e-6
)

// Pose is a struct of R [9]float64 and T [3]float64, which maps object to camera.
type Pose = geom.Pose

// Problem is one frame's keypoints. The three slices have one length.
type Problem struct {
	K      [9]float64
	Points [][3]float64
	Pixels [][2]float64
	// Radii are the boxes' half-widths. +Inf marks a missing keypoint, whose pixel is not read.
	Radii []float64
	// Centre is where to centre the ellipsoid. If it is nil, PnP supplies it.
	Centre *Pose
}

// Options choose the method. The zero value is the tight form at order 1, on boxes.
type Options struct {
	// Order is 1, 2 or 3; 0 means 1.
	Order int
	// Paper gives the paper's own relaxation and coordinates, and Bound.H in place of Bound.Shape.
	Paper bool
	// Split bounds translation and rotation alone as well, which makes both marginals smaller.
	Split bool
	// Discs measures pixel errors in the 2-norm.
	Discs bool
}

func moderate(values ...float64) bool {
	for _, x := range values {
		if !(math.Abs(x) <= largest) {
			return false
		}
	}
	return true
}

// set checks the problem and drops its missing keypoints. Errors name the field as problem lines do.
func (p Problem) set() (*relax.Set, error) {
	const notModerate = "is not a number, or is beyond 1e9"
	k := p.K
	switch {
	case len(p.Points) > MaxKeypoints:
		return nil, fmt.Errorf("points: %d keypoints are more than the limit of %d", len(p.Points), MaxKeypoints)
	case len(p.Pixels) != len(p.Points):
		return nil, fmt.Errorf("pixels: %d for %d points", len(p.Pixels), len(p.Points))
	case len(p.Radii) != len(p.Points):
		return nil, fmt.Errorf("radii: %d for %d points", len(p.Radii), len(p.Points))
	case !moderate(k[:]...):
		return nil, errors.New("K: an entry " + notModerate)
	case !(math.Abs(geom.Det(k)) > 1e-9*(k[0]*k[0]+k[1]*k[1]+k[3]*k[3]+k[4]*k[4])):
		return nil, errors.New("K is singular")
	case geom.Row(k, 2) != geom.Vec{0, 0, 1}:
		return nil, errors.New("K: the last row must be 0, 0, 1; write the matrix row by row")
	}
	s := &relax.Set{K: k}
	for i, radius := range p.Radii {
		switch {
		case !moderate(p.Points[i][:]...):
			return nil, fmt.Errorf("points[%d] %s", i, notModerate)
		case !(radius >= leastRadius):
			return nil, fmt.Errorf("radii[%d] is %g, and must be at least %g", i, radius, leastRadius)
		case radius > largest:
			continue
		case !moderate(p.Pixels[i][:]...):
			return nil, fmt.Errorf("pixels[%d] %s", i, notModerate)
		}
		s.Points, s.Pixels, s.Radii = append(s.Points, p.Points[i]), append(s.Pixels, p.Pixels[i]), append(s.Radii, radius)
	}
	if p.Centre != nil {
		r, ok := geom.NearestRotation(p.Centre.R)
		if !ok {
			return nil, errors.New("R is not a rotation")
		}
		if !moderate(p.Centre.T[:]...) {
			return nil, errors.New("t " + notModerate)
		}
		s.Centre = Pose{R: r, T: p.Centre.T}
	}
	return s, nil
}

// prepare gives the pose set with its centre, or the answer if there is nothing to solve.
func (p Problem) prepare(o Options) (*relax.Set, Bound) {
	s, err := p.set()
	switch {
	case err != nil:
		return nil, refusal(Invalid, err.Error())
	case o.Order < 0 || o.Order > 3:
		return nil, refusal(Invalid, fmt.Sprintf("order is %d, and must be 1, 2 or 3", o.Order))
	case len(s.Points) < pnp.MinPoints:
		return nil, refusal(TooFewKeypoints, fmt.Sprintf("%d keypoints have a radius, and %d are needed", len(s.Points), pnp.MinPoints))
	case sharePixel(s):
		return nil, refusal(Unbounded, "all boxes share a pixel, so the object may be arbitrarily far")
	}
	s.Discs = o.Discs
	if p.Centre == nil {
		if s.Centre, err = s.PnP().Solve(); err != nil {
			return nil, refusal(Invalid, "points: "+err.Error())
		}
	}
	return s, Bound{}
}

func sharePixel(s *relax.Set) bool {
	for axis := range 2 {
		low, high := math.Inf(-1), math.Inf(1)
		for i, radius := range s.Radii {
			low, high = max(low, s.Pixels[i][axis]-radius), min(high, s.Pixels[i][axis]+radius)
		}
		if low > high {
			return false
		}
	}
	return true
}
