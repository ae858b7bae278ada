package estimate

import (
	"cmp"
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/uncertainty"
)

// Answer is the bound for one observation, or why it has none. Its poses are in the image's TF frame, and its sizes
// allow for the slack of the capture's fixed frame.
type Answer struct {
	uncertainty.Bound
	Observation *Observation
	// The rest is set if the observation passed the gate, but for Times.
	Radii []float64
	Discs bool
	// Rows and Level are the fit set that was bounded. Rows is nil if the boxes were.
	Rows  []float64
	Level float64
	// Covariance is the calibrated one, over (d, ρ). It says so if the turn about an axis of symmetry is unknown.
	Covariance [36]float64
	// Probability is the promise's, or 0 if there are Doubts. Only an answer with a bound has any.
	Probability float64
	Doubts      Doubts
	// Withheld and Window are the promise's.
	Withheld, Window float64
	Times            Times
}

// Bound gives an observation its pose set and solves for the ellipsoid. The promise's norm overrides that of the options.
func (o *Observation) Bound(ctx context.Context, promise Promise, options uncertainty.Options) Answer {
	switch {
	case o.Status != uncertainty.OK:
		return o.unbounded(o.Status, o.Reason)
	case o.Tracked && !promise.Tracks:
		return o.unbounded(uncertainty.Invalid, "the frame was tracked, and the calibration was made on stills")
	}
	began := time.Now()
	promise = promise.For(o.Combination())
	problem := promise.Set.Problem(o, promise.Level)
	problem.Origin = o.Camera.Origin
	problem.Rows = fitset.Moved(problem.Rows, problem.Origin)
	problem.Centre = &geom.Pose{R: problem.Centre.R, T: geom.Add(problem.Centre.T, problem.Origin)}
	options.Discs = promise.Discs

	a := Answer{
		Bound: uncertainty.Solve(ctx, problem, options), Observation: o,
		Radii: problem.Radii, Discs: promise.Discs, Rows: problem.Rows, Level: problem.Level, Covariance: promise.Set.Covariance(o),
		Probability: promise.Probability, Withheld: promise.Withheld, Window: promise.Window, Times: o.Times,
	}
	a.Centre = *problem.Centre
	floats.Scale(promise.Set.CovarianceScale(promise.Level), a.Covariance[:])
	if a.Status == uncertainty.OK {
		promise.judge(&a)
	}
	// The doubts come first, since TF's error may take up all that is added for it.
	a.Bound = Grown(a.Bound, o.Fixed.Slack)
	a.Covariance = grownCovariance(a.Covariance, a.Centre.T, o.Fixed.Slack, promise.Alpha)
	a.forgetSpin()
	a.Times.Solve = time.Since(began)
	return a
}

// Again solves for an answer's bound with other options. It keeps the doubts that the first had.
func (a *Answer) Again(ctx context.Context, promise Promise, options uncertainty.Options) Answer {
	again := a.Observation.Bound(ctx, promise, options)
	if again.Status == uncertainty.OK && a.Doubts != nil {
		again.Doubts = a.Doubts
		again.Probability = 0
	}
	return again
}

func (o *Observation) unbounded(status uncertainty.Status, reason string) Answer {
	return Answer{Bound: uncertainty.Bound{Status: status, Reason: reason}, Observation: o, Times: o.Times}
}

// Vague reports whether a bound is true but of no use: it lets the object turn past a right angle, or be anywhere
// within half of its distance.
func (a *Answer) Vague() bool {
	if a.Status != uncertainty.OK {
		return false
	}
	distance := geom.Norm(geom.Transform(a.Observation.Keypoints.Centre, geom.Centroid(a.Observation.Points)))
	return a.MaxAngle > math.Pi/2 || geom.LongestAxis(a.Translation) > distance/2
}

// Placed is what is published of an answer, in the TF frame that its header names.
type Placed struct {
	Header wire.Header
	Centre geom.Pose
	// These are as an Answer's.
	Shape, Covariance     [36]float64
	Translation, Rotation geom.Mat
}

// Placed moves the answer to its capture's fixed frame, if that has one.
//
// A bound's errors (d, ρ) are both along the axes of its TF frame. Under a rigid move with rotation Q they become
// exactly (Q·d, Q·ρ), so the moved ellipsoid holds the moved pose if and only if the first held the first.
func (a *Answer) Placed() Placed {
	fixed := a.Observation.Fixed
	p := Placed{
		Header: a.Observation.Header, Centre: fixed.Place(a.Centre),
		Shape: a.Shape, Covariance: a.Covariance, Translation: a.Translation, Rotation: a.Rotation,
	}
	p.Header.FrameID = cmp.Or(fixed.Name, p.Header.FrameID)
	if fixed.Camera == nil {
		return p
	}
	for _, matrix := range [][]float64{p.Shape[:], p.Covariance[:], p.Translation[:], p.Rotation[:]} {
		copy(matrix, geom.Turned(matrix, fixed.Camera.R))
	}
	return p
}
