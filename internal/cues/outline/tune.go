package outline

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/object/symmetry"
)

const (
	// With fewer examples than this, the tuning stays as it is. More than mostExamples would only take longer.
	fewestExamples, mostExamples = 10, 200
	// tailFreedom is the degrees of freedom of the Student t that the pose's errors are taken to follow.
	tailFreedom = 8.0
	// priorSpread is how far the logarithm of each number is expected to lie from the default's.
	priorSpread = 0.7
)

// A trial is an example whose truth is the equivalent that was observed.
type trial struct {
	*term
	truth geom.Pose
	prior []float64
}

// Tuned fits the offset, and then the noise model under it. Neither builds on the present tuning.
func (c *Cue) Tuned(examples []cues.Example) (cues.Cue, error) {
	if len(examples) < fewestExamples {
		return c, nil
	}
	var trials []trial
	for i := range min(len(examples), mostExamples) {
		e := examples[i*max(len(examples), mostExamples)/mostExamples]
		trials = append(trials, trial{e.Term.(*term), symmetry.Cheapest(c.object.Symmetries, e.Truth, e.Prior), e.Prior})
	}
	tuned := *c
	tuned.Noise = defaultNoise
	// Each needs a rough value of the other.
	for range 2 {
		var err error
		tuned.Offset = tuned.fitOffset(trials)
		if tuned.Noise, err = tuned.fitNoise(trials); err != nil {
			return nil, fmt.Errorf("no noise model fits the outline: %w", err)
		}
	}
	if err := tuned.Check(); err != nil {
		return nil, fmt.Errorf("the outline is nowhere near the labels; check their unit, object and direction: %w", err)
	}
	return &tuned, nil
}

// fitNoise finds the model under which the true poses are likeliest, given all the evidence so far.
func (c *Cue) fitNoise(trials []trial) (Noise, error) {
	plain := make([][]float64, len(trials))
	for i, t := range trials {
		plain[i] = fitset.Triangle(c.plainRows(t.term), fitset.Width)
	}
	surprise := func(x []float64) (sum float64) {
		for _, step := range x {
			sum += step * step / (2 * priorSpread * priorSpread)
		}
		tried := *c
		tried.Noise = movedNoise(x)
		for i, t := range trials {
			rows := slices.Concat(t.prior, tried.whitened(t.term, plain[i]))
			sum += surpriseOf(rows, tried.Noise.widening(t.term), t.truth, c.shape.Centre)
		}
		return sum
	}
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-2, Iterations: 25}, FuncEvaluations: 600}
	best, err := optimize.Minimize(optimize.Problem{Func: surprise}, make([]float64, 8), settings, &optimize.NelderMead{SimplexSize: 0.6})
	if err != nil {
		return Noise{}, err
	}
	return movedNoise(best.X), nil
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
	return n
}

// surpriseOf is the negative log likelihood of the true pose, with the cost taken for a quadratic about it.
func surpriseOf(rows []float64, widening float64, truth geom.Pose, pivot geom.Vec) float64 {
	information := fitset.Information(rows, truth.R, pivot)
	var gradient [6]float64
	for row := range slices.Chunk(rows, fitset.Width) {
		shift, turn := fitset.Slopes(row, truth.R, pivot)
		residual := fitset.Residual(row, truth)
		for i := range 3 {
			gradient[i] += residual * shift[i]
			gradient[3+i] += residual * turn[i]
		}
	}
	score := geom.SquaredDistance(information[:], gradient[:]) / (widening * widening)
	sum := 6*math.Log(widening) - geom.LogDet(information[:])/2 + (tailFreedom+6)/2*math.Log1p(score/tailFreedom)
	if math.IsNaN(sum) {
		return math.Inf(1)
	}
	return sum
}
