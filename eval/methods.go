package eval

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"slue/internal/ground/boxes"
	"slue/internal/ground/geom"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/baseline"
	"slue/uncertainty/conformal"
	"slue/uncertainty/pnp"
)

// trial is one test frame under one calibration. Its poses are relative to the pinhole.
type trial struct {
	frame   *pipeline.Labelled
	level   *conformal.Level
	problem uncertainty.Problem
	truth   uncertainty.Pose
}

func newTrial(f *pipeline.Labelled, level *conformal.Level) trial {
	return trial{f, level, f.Problem(level), f.FromPinhole(f.Equivalent(f.Truth))}
}

// outcome has infinite sizes unless its status is OK.
type outcome struct {
	status                uncertainty.Status
	covered, vague        bool
	translation, rotation float64 // volumes
	reach, angle          float64 // the longest semi-axis, and the widest turn
	spent                 time.Duration
}

type method struct {
	name string
	// slow methods run on a sample of the frames, and discs ones are published for the 2-norm.
	slow, discs bool
	// fit methods bound the fit set, and the others the boxes.
	fit bool
	run func(context.Context, trial) outcome
}

var methods = []method{
	{name: "fit-1", fit: true, run: ellipsoid(uncertainty.Options{Order: 1})},
	{name: "fit-1-split", fit: true, run: ellipsoid(uncertainty.Options{Order: 1, Split: true})},
	{name: "fit-2", fit: true, slow: true, run: ellipsoid(uncertainty.Options{Order: 2})},
	{name: "gaussian-fit", fit: true, run: func(_ context.Context, t trial) outcome {
		return ofCovariance(t.frame.Fit.Covariance(), t.level.FitCovarianceScale, t)
	}},
	{name: "tight-1", run: ellipsoid(uncertainty.Options{Order: 1})},
	{name: "tight-1-split", run: ellipsoid(uncertainty.Options{Order: 1, Split: true})},
	{name: "tight-2", slow: true, run: ellipsoid(uncertainty.Options{Order: 2})},
	{name: "paper-1", run: ellipsoid(uncertainty.Options{Order: 1, Paper: true})},
	{name: "paper-2", slow: true, run: ellipsoid(uncertainty.Options{Order: 2, Paper: true})},
	{name: "ransag-1", slow: true, discs: true, run: ransag(1)},
	{name: "ransag-2", slow: true, discs: true, run: ransag(2)},
	{name: "grcc", slow: true, discs: true, run: func(ctx context.Context, t trial) outcome {
		return ofBalls(baseline.GRCC(ctx, t.problem, t.level.Discs), t)
	}},
	{name: "gaussian", run: gaussian},
	{name: "gaussian-calibrated", run: func(_ context.Context, t trial) outcome {
		return ofCovariance(t.frame.Covariance, t.level.CovarianceScale, t)
	}},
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
	if mode == conformal.Fit {
		return named("fit-1")
	}
	return named("tight-1")
}

func (m method) measure(ctx context.Context, t trial) outcome {
	start := time.Now()
	o := m.run(ctx, t)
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
		options.Discs = t.level.Discs
		b := uncertainty.Solve(ctx, t.problem, options)
		if b.Status == uncertainty.OK && b.Order < options.Order {
			return outcome{status: uncertainty.Failed}
		}
		covered := b.Contains(t.truth)
		if e := geom.Offset(b.Centre, t.truth); options.Split {
			covered = covered && geom.Level(b.Translation[:], e[:3]) <= 1 && geom.Level(b.Rotation[:], e[3:]) <= 1
		}
		result := pipeline.Result{Bound: b, Observation: &t.frame.Observation}
		angle := b.MaxAngle
		// The paper's form has its rotation in other coordinates.
		if _, tilt, ok := result.Axis(); ok && !options.Paper {
			angle = tilt
		}
		return outcome{
			status: b.Status, covered: covered, vague: result.Vague(),
			translation: geom.Volume(b.Translation), rotation: geom.Volume(b.Rotation), reach: geom.LongestAxis(b.Translation), angle: angle,
		}
	}
}

func ransag(order int) func(context.Context, trial) outcome {
	return func(ctx context.Context, t trial) outcome {
		return ofBalls(baseline.RANSAG(ctx, t.problem, t.level.Discs, order), t)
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
	covariance := fit.Information(t.frame.Centre)
	if !geom.InvertDefinite(covariance[:]) {
		return outcome{status: uncertainty.Failed}
	}
	return ofCovariance(covariance, 1, t)
}

// ofCovariance measures the χ² ellipsoid at 1 - α.
func ofCovariance(shape [36]float64, scale float64, t trial) outcome {
	floats.Scale(scale*distuv.ChiSquared{K: 6}.Quantile(1-t.level.Alpha), shape[:])
	e := geom.Offset(*t.problem.Centre, t.truth)
	translation, rotation := geom.Block(shape, 0, 0), geom.Block(shape, 3, 3)
	return outcome{
		status: uncertainty.OK, covered: geom.Level(shape[:], e[:]) <= 1,
		translation: geom.Volume(translation), rotation: geom.Volume(rotation),
		reach: geom.LongestAxis(translation), angle: geom.AngleOfChord(geom.LongestAxis(rotation)),
	}
}
