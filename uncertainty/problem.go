package uncertainty

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/parts/boxes"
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

// Problem is one frame's pose set: boxes round its keypoints or, if it has Rows, a fit set.
type Problem struct {
	K      [9]float64
	Points [][3]float64
	// Pixels and Radii have an entry for each point.
	Pixels [][2]float64
	// Radii are the boxes' half-widths. +Inf marks a missing keypoint, whose pixel is not read.
	Radii []float64
	// Origin is where the pinhole lies in the frame of the poses, as for a rectified stereo camera.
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

func (p Problem) checkBoxes() error {
	if err := p.checkCamera(); err != nil {
		return err
	}
	if len(p.Radii) != len(p.Points) {
		return fmt.Errorf("radii: %d for %d points", len(p.Radii), len(p.Points))
	}
	for i, radius := range p.Radii {
		switch {
		case !(radius >= leastRadius):
			return fmt.Errorf("radii[%d] is %g, and must be at least %g", i, radius, leastRadius)
		case radius <= largest && !moderate(p.Pixels[i][:]...):
			return fmt.Errorf("pixels[%d] %s", i, notModerate)
		}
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

// prepareBoxes gives the pose set relative to the pinhole, and its centre in the frame of the poses. If there is
// nothing to solve, it gives the answer alone.
func (p Problem) prepareBoxes(discs bool) (*relax.Set, Bound) {
	if err := p.checkBoxes(); err != nil {
		return nil, refusal(Invalid, err.Error())
	}
	radii := slices.Clone(p.Radii)
	for i, radius := range radii {
		if radius > largest {
			radii[i] = math.Inf(1)
		}
	}
	s := relax.Boxes(p.K, p.Points, p.Pixels, radii, discs)
	switch {
	case len(s.Points) < pnp.MinPoints:
		return nil, refusal(TooFewKeypoints, fmt.Sprintf("%d keypoints have a radius, and %d are needed", len(s.Points), pnp.MinPoints))
	case boxes.SharePixel(s.Pixels, s.Radii, discs):
		return nil, refusal(Unbounded, "all boxes share a pixel, so the object may be arbitrarily far")
	}
	if p.Centre == nil {
		best, err := s.PnP().Solve()
		if err != nil {
			return nil, refusal(Invalid, "points: "+err.Error())
		}
		p.Centre = &Pose{R: best.R, T: geom.Add(best.T, p.Origin)}
	}
	// Adding a far origin rounds the centre. Going back from the sum centres the bound on the pose that is published.
	s.Centre = Pose{R: p.Centre.R, T: geom.Sub(p.Centre.T, p.Origin)}
	return s, Bound{Centre: *p.Centre}
}
