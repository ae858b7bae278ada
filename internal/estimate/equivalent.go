package estimate

import (
	"math"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// Equivalent is the pose that an observation is scored against: of those that the object's symmetries make of a
// true pose, the one that costs least. Both are in the image's TF frame.
func (o *Observation) Equivalent(truth geom.Pose) geom.Pose {
	if o.Object.Symmetries == nil || o.Fit == nil {
		return truth
	}
	move := o.Object.Symmetries.Least(o.FromPinhole(truth), func(p geom.Pose) float64 { return fitset.Cost(o.Fit.Rows, p) })
	return geom.Compose(truth, move)
}

// Nearest restates an observation of a symmetric object in the equivalent whose rotation is nearest to this one.
//
// Its sets hold the equivalents of the poses that they held, so no calibration is touched.
func (o Observation) Nearest(rotation [9]float64) Observation {
	if o.Object.Symmetries == nil || o.Status != uncertainty.OK {
		return o
	}
	move := o.Object.Symmetries.Nearest(o.Keypoints.Centre, rotation)
	if move.R == geom.Identity {
		return o
	}
	var points [][3]float64
	for _, point := range o.Points {
		points = append(points, geom.Transform(geom.Invert(move), point))
	}
	fit, err := fitset.New(fitset.Composed(o.Fit.Rows, move), points, new(geom.Compose(o.Fit.Centre, move)))
	if err != nil {
		return o
	}
	o.Points = points
	o.Fit = fit
	o.Keypoints.Covariance = geom.Levered(o.Keypoints.Covariance, geom.Apply(o.Keypoints.Centre.R, move.T))
	o.Keypoints.Centre = geom.Compose(o.Keypoints.Centre, move)
	return o
}

// forgetSpin adds to the covariance that the object may be turned by any angle about its axis of symmetry, if it has one.
//
// An origin that is off the axis then goes round a circle. No line stands for that, so the position gets the circle's mean
// square distance in each direction across the axis, with no correlation.
func (a *Answer) forgetSpin() {
	// A half turn is as good as infinite, which filters and RViz cannot take.
	const variance = math.Pi * math.Pi
	axis, nearest, ok := a.Observation.Object.Symmetries.Axis()
	if !ok {
		return
	}
	direction := geom.Apply(a.Centre.R, axis)
	for i, identity := range geom.Identity {
		row, column := i/3, i%3
		along := direction[row] * direction[column]
		a.Covariance[6*row+column] += 2 * geom.Dot(nearest, nearest) * (identity - along)
		a.Covariance[6*(3+row)+3+column] += variance * along
	}
}

// Axis is where a bounded object's axis of symmetry points, and the most that the true one is
// off from that, in radians. ok is false for an object that has none.
func (a *Answer) Axis() (direction [3]float64, angle float64, ok bool) {
	if a.Status != uncertainty.OK {
		return direction, 0, false
	}
	axis, _, ok := a.Observation.Object.Symmetries.Axis()
	if !ok {
		return direction, 0, false
	}
	direction = geom.Apply(a.Centre.R, axis)
	return direction, min(a.MaxAngle, geom.Sweep(a.Rotation, direction)), true
}
