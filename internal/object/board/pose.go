package board

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/uncertainty/pnp"
)

const (
	// leastError is the pixels that a corner is taken to be off by, however well a few of them fit.
	leastError = 0.1
	// A marker that is this many times worse than the rest is partly hidden.
	strayFactor = 4
)

// Pose takes the board's points to the pinhole k, for a view in its ideal pixels. The covariance is over (d, ρ). It fails
// if the view leaves a choice of poses.
func (v *View) Pose(k geom.Mat) (pose geom.Pose, covariance [36]float64, ok bool) {
	pose, err := problemOf(v.matches, k).Solve()
	if err != nil {
		return pose, covariance, false
	}
	p := problemOf(withoutStrays(v.matches, k, pose), k)
	pose = p.Refine(pose)
	variance := max(p.Cost(pose)/float64(2*len(p.Points)-6), leastError*leastError)
	covariance = p.Information(pose)
	if !geom.InvertDefinite(covariance[:]) || hasTwin(p, pose, variance) {
		return pose, covariance, false
	}
	floats.Scale(variance, covariance[:])
	return pose, covariance, true
}

func problemOf(matches []match, k geom.Mat) pnp.Problem {
	p := pnp.Problem{K: k}
	for _, c := range pointsOf(matches) {
		p.Points = append(p.Points, geom.Vec{c.Place[0], c.Place[1], 0})
		p.Pixels = append(p.Pixels, c.Pixel)
		p.Weights = append(p.Weights, 1)
	}
	return p
}

func withoutStrays(matches []match, k geom.Mat, pose geom.Pose) []match {
	h := geom.Mul(k, geom.FromColumns(geom.Column(pose.R, 0), geom.Column(pose.R, 1), pose.T))
	var errors []float64
	for _, m := range matches {
		errors = append(errors, m.worstError(h))
	}
	limit := strayFactor * max(geom.Median(errors), leastError)
	return slices.DeleteFunc(slices.Clone(matches), func(m match) bool { return m.worstError(h) > limit })
}

// hasTwin reports whether the plane fits nearly as well tilted the other way about the line of sight.
func hasTwin(p pnp.Problem, pose geom.Pose, variance float64) bool {
	const telling, distinct = 25, 3 * math.Pi / 180
	middle := p.Centroid()
	at := geom.Transform(pose, middle)
	sight, normal := geom.Unit(at), geom.Column(pose.R, 2)
	axis := geom.Cross(normal, sight)
	if geom.Norm(axis) < distinct {
		return false
	}
	turn := geom.Exp(geom.Scale(2*math.Atan2(geom.Norm(axis), geom.Dot(normal, sight)), geom.Unit(axis)))
	twin := geom.Pose{R: geom.Mul(turn, pose.R)}
	twin.T = geom.Sub(at, geom.Apply(twin.R, middle))
	twin = p.Refine(twin)
	return geom.Angle(geom.Column(twin.R, 2), normal) > distinct && p.Cost(twin) < p.Cost(pose)+telling*variance
}
