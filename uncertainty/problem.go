package uncertainty

import (
	"errors"
	"fmt"
	"math"

	"slue/internal/ground/geom"
	"slue/uncertainty/internal/relax"
)

// MaxKeypoints is the most that a problem may have. Time and memory grow with the square of their number.
const MaxKeypoints = 128

// Numbers beyond this would overflow in the relaxation's higher powers.
const largest = 1e9

// Pose is a struct of R [9]float64 and T [3]float64, which maps object to camera.
type Pose = geom.Pose

// Problem is one frame's pose set: boxes round its keypoints or, if it has Rows, a fit set.
type Problem struct {
	K      [9]float64
	Points [][3]float64
	// Pixels and Radii have an entry for each point.
	Pixels [][2]float64
	// Radii are the boxes' half-widths. +Inf marks a missing keypoint, whose pixel is not read.
	Radii []float64
	// Origin is where the pinhole lies in the axes of the poses, as for a rectified stereo camera.
	Origin [3]float64

	// Rows and Level give the poses with |Rows·(R, t, 1)|² ≤ Level that put the centroid of Points at z ≥ 0. A row has
	// 13 numbers, with R taken by rows. K, Pixels, Radii and Origin are then not read. NewFit makes rows from pixels.
	Rows  []float64
	Level float64

	// Centre is where to centre the ellipsoid. If it is nil, the pose that fits best supplies it.
	Centre *Pose
}

// Options choose the method. The zero value is the tight form at order 1, on boxes if the problem has no rows.
type Options struct {
	// Order is 1, 2 or 3; 0 means 1.
	Order int
	// Paper gives the paper's coordinates, and Bound.H in place of Bound.Shape. For boxes it gives its relaxation too.
	Paper bool
	// Split bounds translation and rotation alone as well, which makes both marginals smaller.
	Split bool
	// Discs measures pixel errors in the 2-norm. A fit set ignores it.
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

// The checks name each field as problem lines do.
const notModerate = "is not a number, or is beyond 1e9"

func (p Problem) checkPlaces() error {
	if len(p.Points) > MaxKeypoints {
		return fmt.Errorf("points: %d keypoints are more than the limit of %d", len(p.Points), MaxKeypoints)
	}
	for i, point := range p.Points {
		if !moderate(point[:]...) {
			return fmt.Errorf("points[%d] %s", i, notModerate)
		}
	}
	if !moderate(p.Origin[:]...) {
		return errors.New("origin " + notModerate)
	}
	return nil
}

func (p Problem) checkCamera() error {
	k := p.K
	switch {
	case len(p.Pixels) != len(p.Points):
		return fmt.Errorf("pixels: %d for %d points", len(p.Pixels), len(p.Points))
	case !moderate(k[:]...):
		return errors.New("K: an entry " + notModerate)
	case !(math.Abs(geom.Det(k)) > 1e-9*(k[0]*k[0]+k[1]*k[1]+k[3]*k[3]+k[4]*k[4])):
		return errors.New("K is singular")
	case geom.Row(k, 2) != geom.Vec{0, 0, 1}:
		return errors.New("K: the last row must be 0, 0, 1; write the matrix row by row")
	}
	return nil
}

// checked returns the problem with a true rotation in its centre.
func (p Problem) checked(o Options) (Problem, error) {
	if o.Order < 0 || o.Order > 3 {
		return p, fmt.Errorf("order is %d, and must be 1, 2 or 3", o.Order)
	}
	if err := p.checkPlaces(); err != nil || p.Centre == nil {
		return p, err
	}
	r, ok := geom.NearestRotation(p.Centre.R)
	if !ok {
		return p, errors.New("R is not a rotation")
	}
	if !moderate(p.Centre.T[:]...) {
		return p, errors.New("t " + notModerate)
	}
	p.Centre = &Pose{R: r, T: p.Centre.T}
	return p, nil
}

// A poseSet is a problem that has been read. Whatever follows is the same for boxes and for a fit set.
type poseSet struct {
	relax.Set
	// centre is the one to publish. The set's own poses are measured from origin.
	centre Pose
	origin geom.Vec
	// seemsEmpty is the reason, if no pose was found in the set.
	seemsEmpty string
}

// read chooses the kind of set. An error means that there is nothing to solve.
func (p Problem) read(o Options) (poseSet, error) {
	p, err := p.checked(o)
	if err != nil {
		return poseSet{}, err
	}
	if p.Rows != nil {
		return p.readFitSet()
	}
	return p.readBoxes(o.Discs)
}
