package outline

import (
	"math"
	"slices"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
)

const noiseSteps = 10

// fitNoise finds the model under which the true poses are likeliest, given all the evidence so far.
func (c *Cue) fitNoise(trials []trial) Noise {
	plain := make([][]float64, len(trials))
	for i, t := range trials {
		plain[i] = fitset.Triangle(c.plainRows(t.term), fitset.Width)
	}
	return cues.Likeliest(noiseSteps, len(trials), movedNoise, func(n Noise, i int) float64 {
		tried, t := *c, trials[i]
		tried.Noise = n
		pose, pivot := c.placed(t.term)
		return cues.Surprise(tried.Widened(slices.Concat(t.prior, tried.whitened(t.term, plain[i])), t.term), pose, pivot, t.truth)
	})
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
