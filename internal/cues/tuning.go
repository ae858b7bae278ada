package cues

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/internal/object/symmetry"
)

// Trials are the examples to tune a later cue on, each with the equivalent that was observed as its truth. They are nil
// if there are too few, and the tuning should then stay as it is.
func Trials(o *object.Object, examples []Example) (trials []Example) {
	// More than the most would only take longer.
	const fewest, most = 10, 200
	if len(examples) < fewest {
		return nil
	}
	for i := range min(len(examples), most) {
		e := examples[i*max(len(examples), most)/most]
		e.Truth = symmetry.Cheapest(o.Symmetries, e.Truth, e.Prior)
		trials = append(trials, e)
	}
	return trials
}

// Ridge is a regression on unknowns that are each expected to be about 1, in which frames that are far off count for
// little. Each frame gives a block of rows, over the unknowns and 1.
func Ridge(blocks [][]float64, unknowns int) []float64 {
	const passes = 4
	width := unknowns + 1
	// The last entry stays 1, for the rows' constants.
	x := make([]float64, width)
	x[unknowns] = 1
	for range passes {
		costs := make([]float64, len(blocks))
		for i, block := range blocks {
			for row := range slices.Chunk(block, width) {
				costs[i] += math.Pow(floats.Dot(row, x), 2)
			}
		}
		stacked := make([]float64, unknowns*width)
		for i := range unknowns {
			stacked[i*width+i] = 1
		}
		outlying := 2 * geom.Median(costs)
		for i, block := range blocks {
			stacked = append(stacked, block...)
			floats.Scale(1/math.Hypot(1, costs[i]/outlying), stacked[len(stacked)-len(block):])
		}
		upper := fitset.Triangle(stacked, width)
		for i := range unknowns {
			x[i] = -upper[i*width+unknowns]
		}
		blas64.Trsv(blas.NoTrans, blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: unknowns, Stride: width, Data: upper},
			blas64.Vector{N: unknowns, Inc: 1, Data: x})
	}
	return x[:unknowns]
}

// Likeliest finds the model under which so many trials' true poses are least surprising. modelAt takes so many steps from
// the default one, each of which is expected to be less than 1.
func Likeliest[Model any](steps, trials int, modelAt func(x []float64) Model, surprise func(m Model, trial int) float64) Model {
	const priorSpread = 0.7
	best, least := modelAt(make([]float64, steps)), math.Inf(1)
	mean := func(x []float64) (sum float64) {
		for _, step := range x {
			sum += step * step / (2 * priorSpread * priorSpread)
		}
		tried := modelAt(x)
		for i := range trials {
			sum += surprise(tried, i)
		}
		if sum < least {
			best, least = tried, sum
		}
		return sum / float64(trials)
	}
	slope := func(gradient, x []float64) { fd.Gradient(gradient, mean, x, &fd.Settings{Step: 1e-5}) }
	// A search that stalls has still found the best so far.
	_, _ = optimize.Minimize(optimize.Problem{Func: mean, Grad: slope}, make([]float64, steps),
		&optimize.Settings{GradientThreshold: 0.01, GradEvaluations: 30}, &optimize.BFGS{})
	return best
}

// TailFreedom is the degrees of freedom of the Student t that a pose's errors are taken to follow.
const TailFreedom = 8.0

// Surprise is the negative log likelihood of a true pose, with the rows taken as linear about the measured one.
func Surprise(rows []float64, pose geom.Pose, pivot geom.Vec, truth geom.Pose) float64 {
	centred := geom.Pose{R: geom.Identity, T: pivot}
	e := geom.Offset(geom.Compose(pose, centred), geom.Compose(truth, centred))
	var gradient [6]float64
	for row := range slices.Chunk(rows, fitset.Width) {
		shift, turn := fitset.Slopes(row, pose.R, pivot)
		atTruth := fitset.Residual(row, pose) + geom.Dot(shift, geom.Vec(e[:3])) + geom.Dot(turn, geom.Vec(e[3:]))
		for i := range 3 {
			gradient[i] += atTruth * shift[i]
			gradient[3+i] += atTruth * turn[i]
		}
	}
	information := fitset.Information(rows, pose.R, pivot)
	score := geom.SquaredDistance(information[:], gradient[:])
	sum := (TailFreedom+6)/2*math.Log1p(score/TailFreedom) - geom.LogDet(information[:])/2
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}
