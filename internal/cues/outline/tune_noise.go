package outline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

const (
	// tailFreedom is the degrees of freedom of the Student t that the pose's errors are taken to follow.
	tailFreedom = 8.0
	// priorSpread is how far each of movedNoise's steps is expected to go.
	priorSpread = 0.7
	noiseSteps  = 10
)

// fitNoise finds the model under which the true poses are likeliest, given all the evidence so far.
func (c *Cue) fitNoise(trials []trial) Noise {
	plain := make([][]float64, len(trials))
	for i, t := range trials {
		plain[i] = fitset.Triangle(c.plainRows(t.term), fitset.Width)
	}
	best, least := defaultNoise, math.Inf(1)
	surprise := func(x []float64) (sum float64) {
		for _, step := range x {
			sum += step * step / (2 * priorSpread * priorSpread)
		}
		tried := *c
		tried.Noise = movedNoise(x)
		for i, t := range trials {
			rows := tried.Widened(slices.Concat(t.prior, tried.whitened(t.term, plain[i])), t.term)
			sum += c.surprise(rows, t)
		}
		if sum < least {
			best, least = tried.Noise, sum
		}
		return sum / float64(len(trials))
	}
	slope := func(gradient, x []float64) { fd.Gradient(gradient, surprise, x, &fd.Settings{Step: 1e-5}) }
	// A search that stalls has still found the best so far.
	_, _ = optimize.Minimize(optimize.Problem{Func: surprise, Grad: slope}, make([]float64, noiseSteps),
		&optimize.Settings{GradientThreshold: 0.01, GradEvaluations: 30}, &optimize.BFGS{})
	return best
}

// movedNoise changes each of the default's numbers by a factor. The first is common to all of the outline's own errors.
func movedNoise(x []float64) Noise {
	n := defaultNoise
	n.Edge *= math.Exp(x[0])
	for i, size := range []*float64{&n.Across, &n.Along, &n.Tilt, &n.Roll} {
		*size *= math.Exp(x[0] + x[1+i])
	}
	n.Scale *= math.Exp(x[5])
	// A few frames seldom show the tails that these two are for.
	n.Misfit = min(n.Misfit*math.Exp(x[6]/2), mostPower)
	n.Unseen = min(n.Unseen*math.Exp(x[7]/2), mostPower)
	// Labels may be exact, or degrees off.
	n.Shift *= math.Exp(2 * x[8])
	n.Turn *= math.Exp(2 * x[9])
	return n
}

// surprise is the negative log likelihood of a trial's true pose, with the rows taken as linear about the measured one.
func (c *Cue) surprise(rows []float64, t trial) float64 {
	pose, pivot := c.placed(t.term)
	centred := geom.Pose{R: geom.Identity, T: pivot}
	e := geom.Offset(geom.Compose(pose, centred), geom.Compose(t.truth, centred))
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
	sum := (tailFreedom+6)/2*math.Log1p(score/tailFreedom) - geom.LogDet(information[:])/2
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}
