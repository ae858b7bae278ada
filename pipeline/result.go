package pipeline

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Result is the answer for one frame. Its centre is in the image's frame.
type Result struct {
	uncertainty.Bound
	Observation *Observation
	// Radii, Discs, Probability and Withheld are set if the frame passed the gate. The last two are the level's.
	Radii                 []float64
	Discs                 bool
	Probability, Withheld float64
	// Rendered says why the probability is zero: the calibration was made on renders.
	Rendered bool
	// Rows and Level are the fit set that was bounded, in the image's frame. Rows is nil if the boxes were.
	Rows  []float64
	Level float64
	// Covariance is the calibrated one, over (d, ρ).
	Covariance [36]float64
	Times      Times
}

// Bound gives an observation its pose set and solves for the ellipsoid. The level's norm overrides that of the options.
func (o *Observation) Bound(ctx context.Context, level *conformal.Level, options uncertainty.Options) Result {
	r := Result{Bound: uncertainty.Bound{Status: o.Status, Reason: o.Reason}, Observation: o, Times: o.Times}
	if o.Status != uncertainty.OK {
		return r
	}
	if o.Tracked && !level.Tracks {
		r.Status, r.Reason = uncertainty.Invalid, "the frame was tracked, and the calibration was made on stills"
		return r
	}
	start := time.Now()
	problem := o.Problem(level)
	problem.Origin = o.Camera.Origin
	problem.Rows = fitset.Moved(problem.Rows, problem.Origin)
	problem.Centre = &uncertainty.Pose{R: problem.Centre.R, T: geom.Add(problem.Centre.T, problem.Origin)}
	options.Discs = level.Discs

	r.Bound = uncertainty.Solve(ctx, problem, options)
	r.Centre = *problem.Centre
	r.Radii, r.Discs = problem.Radii, level.Discs
	r.Rows, r.Level = problem.Rows, problem.Level
	r.Probability, r.Withheld = level.Probability, level.Withheld
	r.Rendered = level.Rendered
	scale := level.CovarianceScale
	r.Covariance = o.Covariance
	if problem.Rows != nil {
		scale = level.FitCovarianceScale
		r.Covariance = o.Fit.Covariance()
	}
	floats.Scale(scale, r.Covariance[:])
	r.Times.Solve = time.Since(start)
	return r
}

// Vague reports whether a bound is true but of no use: it lets the object turn past a right angle, or be anywhere
// within half of its distance.
func (r *Result) Vague() bool {
	if r.Status != uncertainty.OK {
		return false
	}
	distance := geom.Norm(geom.Transform(r.Observation.Centre, geom.Centroid(r.Observation.Points)))
	return r.MaxAngle > math.Pi/2 || geom.LongestAxis(r.Translation) > distance/2
}
