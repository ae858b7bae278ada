package pipeline

import (
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// Equivalent is the pose that an observation is scored against: of those that the object's symmetries make of a
// true pose, the one that costs least. Both are in the image's frame.
func (o *Observation) Equivalent(truth uncertainty.Pose) uncertainty.Pose {
	if o.symmetry == nil || o.Fit == nil {
		return truth
	}
	move := o.symmetry.Least(o.FromPinhole(truth), func(p geom.Pose) float64 { return fitset.Cost(o.Fit.Rows, p) })
	return geom.Compose(truth, move)
}

// Nearest restates an observation of a symmetric object in the equivalent whose rotation is nearest to this one.
//
// Its sets hold the equivalents of the poses that they held, so no calibration is touched.
func (o Observation) Nearest(rotation [9]float64) Observation {
	if o.symmetry == nil || o.Status != uncertainty.OK {
		return o
	}
	move := o.symmetry.Nearest(o.Centre, rotation)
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
	o.Points, o.Fit = points, fit
	o.Covariance = geom.Levered(o.Covariance, geom.Apply(o.Centre.R, move.T))
	o.Centre = geom.Compose(o.Centre, move)
	return o
}

// Axis is where a bounded object's axis of symmetry points, in the image's frame, and the most that the true one is
// off from that, in radians. ok is false for an object that has none.
func (r *Result) Axis() (direction [3]float64, angle float64, ok bool) {
	if r.Status != uncertainty.OK || r.Observation == nil {
		return direction, 0, false
	}
	axis, _, ok := r.Observation.symmetry.Axis()
	if !ok {
		return direction, 0, false
	}
	direction = geom.Apply(r.Centre.R, axis)
	return direction, min(r.MaxAngle, geom.Sweep(r.Rotation, direction)), true
}
