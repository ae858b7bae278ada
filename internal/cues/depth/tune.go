package depth

import (
	"fmt"
	"math"
	"slices"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// Tuned fits the offset, and then the noise model under it. Neither builds on the present tuning.
func (c *Cue) Tuned(examples []cues.Example) (cues.Cue, error) {
	trials := cues.Trials(c.object, examples)
	if trials == nil {
		return c, nil
	}
	tuned := *c
	tuned.Noise = defaultNoise
	tuned.Offset = tuned.fitOffset(trials)
	tuned.Noise = tuned.fitNoise(trials)
	if err := tuned.Check(); err != nil {
		return nil, fmt.Errorf("the depth is nowhere near the labels; check its unit and its TF frame, or leave it out with --cues: %w", err)
	}
	return &tuned, nil
}

// An offset is fitted as so many unknowns, in the order of its fields. Each is in units of what it is expected to be.
const (
	unknowns   = 10
	usualBias  = 0.005 // of the typical range
	usualGain  = 0.005
	usualAside = 0.003
	usualTurn  = 0.02
	usualShift = 0.02 // of the mesh's radius
)

func (c *Cue) fitOffset(trials []cues.Example) Offset {
	var distances []float64
	for _, trial := range trials {
		distances = append(distances, trial.Term.(*term).distance)
	}
	biasUnit := usualBias * geom.Median(distances)
	var blocks [][]float64
	for _, trial := range trials {
		blocks = append(blocks, c.offsetRows(trial.Term.(*term), trial.Truth, biasUnit))
	}
	x := cues.Ridge(blocks, unknowns)
	return Offset{
		Bias: biasUnit * x[0], Gain: usualGain * x[1], Aside: [2]float64{usualAside * x[2], usualAside * x[3]},
		Turn: geom.Scale(usualTurn, geom.Vec(x[4:])), Shift: geom.Scale(usualShift*c.radius, geom.Vec(x[7:])),
	}
}

// offsetRows are a term's whitened residuals at its true pose, over the unknowns and 1.
func (c *Cue) offsetRows(t *term, truth geom.Pose, biasUnit float64) (rows []float64) {
	sight, toMesh := geom.Unit(geom.Transform(t.pose, c.centre)), geom.Transpose(t.pose.R)
	whitened := c.Noise.play(t, c.radius).Whitened(t.rows, t.pose, c.centre, c.Noise.Point, c.Noise.widening(t))
	for row := range slices.Chunk(fitset.RigidNear(whitened, t.pose, c.centre), fitset.Width) {
		shift, turn := fitset.Slopes(row, t.pose.R, c.centre)
		long, aside := geom.Dot(shift, sight), geom.Scale(usualAside*t.distance, shift)
		turn = geom.Scale(usualTurn, geom.Apply(toMesh, turn))
		shift = geom.Scale(usualShift*c.radius, geom.Apply(toMesh, shift))
		rows = append(rows, biasUnit*long, usualGain*t.distance*long, aside[0], aside[1])
		rows = append(rows, turn[0], turn[1], turn[2], shift[0], shift[1], shift[2], fitset.Residual(row, truth))
	}
	return rows
}

// fitNoise finds the model under which the true poses are likeliest, given all the evidence.
func (c *Cue) fitNoise(trials []cues.Example) Noise {
	corrected, priors := make([]placed, len(trials)), make([][]float64, len(trials))
	for i, trial := range trials {
		t := trial.Term.(*term)
		corrected[i] = c.corrected(t)
		priors[i] = corrected[i].released(trial.Prior, t)
	}
	return cues.Likeliest(noiseSteps, len(trials), movedNoise, func(n Noise, i int) float64 {
		tried, t, p := *c, trials[i].Term.(*term), corrected[i]
		tried.Noise = n
		return cues.Surprise(tried.joined(t, p, priors[i], tried.whitened(t, p)), p.pose, p.centre, trials[i].Truth)
	})
}

const noiseSteps = 12

// movedNoise changes each of the default's numbers by a factor. The last is common to all of the depth's own errors.
func movedNoise(x []float64) Noise {
	n := defaultNoise
	for i, size := range []*float64{&n.Point, &n.Across, &n.Along, &n.Tilt, &n.Roll} {
		*size *= math.Exp(x[i] + x[noiseSteps-1])
	}
	n.Scale *= math.Exp(x[5])
	// A few frames seldom show the tails that these are for.
	for i, power := range []*float64{&n.Misfit, &n.Unseen, &n.Through} {
		*power = min(*power*math.Exp(x[6+i]/2), mostPower)
	}
	// Labels may be exact, or degrees off.
	n.Shift *= math.Exp(2 * x[9])
	n.Turn *= math.Exp(2 * x[10])
	return n
}
