package eval

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/ground/boxes"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/baseline"
	"slue/uncertainty/conformal"
	"slue/uncertainty/pnp"
)

// trial is one test frame under one calibration. Its poses are relative to the pinhole.
type trial struct {
	frame   *calibration.Labelled
	promise estimate.Promise
	problem uncertainty.Problem
	truth   geom.Pose
}

func newTrial(f *calibration.Labelled, promise estimate.Promise) trial {
	promise = promise.For(f.Combination())
	return trial{f, promise, promise.Set.Problem(&f.Observation, promise.Level), f.FromPinhole(f.Equivalent(f.Truth))}
}

// outcome has infinite sizes unless its status is OK.
type outcome struct {
	status                uncertainty.Status
	covered, vague        bool
	translation, rotation float64 // volumes
	reach, angle          float64 // the longest semi-axis, and the widest turn
	spent                 time.Duration
	// far says that the true pose is more than twice as far off as the ellipsoid reaches.
	far bool
}

type method struct {
	name string
	// slow methods run on a sample of the frames, and discs ones are published for the 2-norm.
	slow, discs bool
	// set is the kind that it bounds.
	set estimate.PoseSet
	run func(context.Context, trial) outcome
}

var fitSet, boxSet estimate.PoseSet = estimate.FitSet{}, estimate.Boxes{}

// methods has the published one of each kind first.
var methods = []method{
	{name: "fit-1", set: fitSet, run: ellipsoid(uncertainty.Options{Order: 1})},
	{name: "fit-1-split", set: fitSet, run: ellipsoid(uncertainty.Options{Order: 1, Split: true})},
	{name: "fit-2", set: fitSet, slow: true, run: ellipsoid(uncertainty.Options{Order: 2})},
	{name: "gaussian-fit", set: fitSet, run: calibratedGaussian},
	{name: "tight-1", set: boxSet, run: ellipsoid(uncertainty.Options{Order: 1})},
	{name: "tight-1-split", set: boxSet, run: ellipsoid(uncertainty.Options{Order: 1, Split: true})},
	{name: "tight-2", set: boxSet, slow: true, run: ellipsoid(uncertainty.Options{Order: 2})},
	{name: "paper-1", set: boxSet, run: ellipsoid(uncertainty.Options{Order: 1, Paper: true})},
	{name: "paper-2", set: boxSet, slow: true, run: ellipsoid(uncertainty.Options{Order: 2, Paper: true})},
	{name: "ransag-1", set: boxSet, slow: true, discs: true, run: ransag(1)},
	{name: "ransag-2", set: boxSet, slow: true, discs: true, run: ransag(2)},
	{name: "grcc", set: boxSet, slow: true, discs: true, run: func(ctx context.Context, t trial) outcome {
		return ofBalls(baseline.GRCC(ctx, t.problem, t.promise.Discs), t)
	}},
	{name: "gaussian", set: boxSet, run: gaussian},
	{name: "gaussian-calibrated", set: boxSet, run: calibratedGaussian},
}

// Methods lists the names that Options.Methods takes.
func Methods() (names []string) {
	for _, m := range methods {
		names = append(names, m.name)
	}
	return names
}

func named(name string) method {
	return methods[slices.IndexFunc(methods, func(m method) bool { return m.name == name })]
}

// published is the method that the node uses.
func published(mode conformal.Mode) method {
	return methods[slices.IndexFunc(methods, func(m method) bool { return m.set == estimate.PoseSetOf(mode) })]
}

func (m method) measure(ctx context.Context, t trial) outcome {
	start := time.Now()
	o := outcome{status: uncalibrated}
	if t.promise.Doubt == nil {
		o = m.run(ctx, t)
	}
	if o.status != uncertainty.OK {
		infinite := math.Inf(1)
		o = outcome{status: o.status, translation: infinite, rotation: infinite, reach: infinite, angle: infinite}
	}
	o.covered = o.covered && !t.frame.Unmatched
	o.spent = time.Since(start)
	return o
}

func ellipsoid(options uncertainty.Options) func(context.Context, trial) outcome {
	return func(ctx context.Context, t trial) outcome {
		options := options
		options.Discs = t.promise.Discs
		b := uncertainty.Solve(ctx, t.problem, options)
		if b.Status == uncertainty.OK && b.Order < options.Order {
			return outcome{status: uncertainty.Failed}
		}
		if !options.Paper {
			b = t.grown(b)
		}
		covered := b.Contains(t.truth)
		e := geom.Offset(b.Centre, t.truth)
		if options.Split {
			covered = covered && geom.SquaredDistance(b.Translation[:], e[:3]) <= 1 && geom.SquaredDistance(b.Rotation[:], e[3:]) <= 1
		}
		answer := estimate.Answer{Bound: b, Observation: &t.frame.Observation}
		angle := b.MaxAngle
		// The paper's form has its rotation in other coordinates.
		if _, tilt, ok := answer.Axis(); ok && !options.Paper {
			angle = tilt
		}
		return outcome{
			status: b.Status, covered: covered, vague: answer.Vague(), far: t.frame.Unmatched || geom.SquaredDistance(b.Shape[:], e[:]) > 4,
			translation: geom.Volume(b.Translation), rotation: geom.Volume(b.Rotation), reach: geom.LongestAxis(b.Translation), angle: angle,
		}
	}
}

func ransag(order int) func(context.Context, trial) outcome {
	return func(ctx context.Context, t trial) outcome {
		return ofBalls(baseline.RANSAG(ctx, t.problem, t.promise.Discs, order), t)
	}
}

func ofBalls(b baseline.Balls, t trial) outcome {
	volume := func(ball baseline.Ball) float64 { return 4 * math.Pi / 3 * ball.Radius * ball.Radius * ball.Radius }
	return outcome{
		status: b.Status, covered: b.Contains(t.truth),
		translation: volume(b.Translation), rotation: volume(b.Rotation), reach: b.Translation.Radius, angle: geom.AngleOfChord(b.Rotation.Radius),
	}
}

// gaussian is the paper's: each radius is taken for a standard deviation.
func gaussian(_ context.Context, t trial) outcome {
	fit := pnp.Problem{K: t.problem.K, Points: t.problem.Points, Pixels: t.problem.Pixels, Weights: boxes.Weights(t.problem.Radii)}
	covariance := fit.Information(t.frame.Keypoints.Centre)
	invertible := geom.InvertDefinite(covariance[:])
	if !invertible {
		return outcome{status: uncertainty.Failed}
	}
	return ofCovariance(covariance, 1, t)
}

// calibratedGaussian is the covariance that the node publishes.
func calibratedGaussian(_ context.Context, t trial) outcome {
	set := t.promise.Set
	return ofCovariance(set.Covariance(&t.frame.Observation), set.CovarianceScale(t.promise.Level), t)
}

// ofCovariance measures the χ² ellipsoid at 1 - α.
func ofCovariance(shape [36]float64, scale float64, t trial) outcome {
	floats.Scale(scale*distuv.ChiSquared{K: 6}.Quantile(1-t.promise.Alpha), shape[:])
	e := geom.Offset(*t.problem.Centre, t.truth)
	translation, rotation := geom.Block(shape, 0, 0), geom.Block(shape, 3, 3)
	return outcome{
		status: uncertainty.OK, covered: geom.SquaredDistance(shape[:], e[:]) <= 1,
		translation: geom.Volume(translation), rotation: geom.Volume(rotation),
		reach: geom.LongestAxis(translation), angle: geom.AngleOfChord(geom.LongestAxis(rotation)),
	}
}
