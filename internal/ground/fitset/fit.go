package fitset

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
)

// The reasons why rows fix no pose.
var (
	ErrFreeShift = errors.New("the rows fix no pose: they leave the position free in some direction")
	ErrFewRows   = errors.New("the rows fix no pose")
)

// Fit is a cost, and the pose at which it is least.
type Fit struct {
	// Rows give the cost: |Rows·(R, t, 1)|², with 13 numbers to a row and R taken by rows.
	Rows []float64
	// Centre has the least cost that was found, and Least is that cost.
	Centre geom.Pose
	Least  float64

	centroid geom.Vec
	profile  *profile
}

// New minimises the cost of rows that are about these keypoints. It descends from start; if that is nil, it searches
// all rotations.
func New(rows []float64, points []geom.Vec, start *geom.Pose) (*Fit, error) {
	f := &Fit{Rows: rows, Least: math.Inf(1), centroid: geom.Centroid(points)}
	var err error
	if f.profile, err = newProfile(rows, f.centroid); err != nil {
		return nil, err
	}
	if start != nil {
		f.consider(start.R)
	} else {
		f.search()
	}
	if !geom.Finite(f.Least) {
		return nil, fmt.Errorf("%w: their cost is not a number", ErrFewRows)
	}
	return f, nil
}

func (f *Fit) consider(start geom.Mat) {
	r, _ := geom.NearestRotation(f.profile.descend(start, 1e-9, 100))
	pose := geom.Pose{R: r, T: geom.Sub(f.profile.position(r), geom.Apply(r, f.centroid))}
	if cost := Cost(f.Rows, pose); cost < f.Least {
		f.Centre, f.Least = pose, cost
	}
}

// search finds each minimum roughly, and finishes only those that are new.
func (f *Fit) search() {
	const sameTrace = 2.99 // of R·R', at about 6°
	var seen []geom.Mat
	for _, start := range geom.CubeRotations {
		r := f.profile.descend(start, 5e-3, 20)
		if !slices.ContainsFunc(seen, func(other geom.Mat) bool { return floats.Dot(r[:], other[:]) > sameTrace }) {
			seen = append(seen, r)
			f.consider(r)
		}
	}
}

// Score is how much more a pose costs than the centre, and at least 0. It is +Inf for a pose that puts the centroid
// behind the camera, which no fit set holds.
func (f *Fit) Score(pose geom.Pose) float64 {
	if !(geom.Transform(pose, f.centroid)[2] >= 0) {
		return math.Inf(1)
	}
	return max(0, Cost(f.Rows, pose)-f.Least)
}

// Covariance is inv(J'J) at the centre, over (d, ρ). It is not finite if the cost is flat there in some direction.
func (f *Fit) Covariance() [36]float64 {
	covariance := Information(f.Rows, f.Centre.R, geom.Vec{})
	if !geom.InvertDefinite(covariance[:]) {
		covariance[0] = math.NaN()
	}
	return covariance
}

// Swing is about how far the centroid's best position moves along a direction, over all rotations.
func Swing(f *Fit, direction geom.Vec) float64 {
	var weights geom.Mat
	for i, x := range direction {
		floats.AddScaled(weights[:], x, f.profile.best[i][:9])
	}
	return 2 * floats.Norm(weights[:], 2)
}
