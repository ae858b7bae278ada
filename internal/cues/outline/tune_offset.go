package outline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// An offset is fitted as so many unknowns, each in units of what it is expected to be: a shift, a turn, a stretch of
// each axis, a stretch of all three, and the spread.
const (
	unknowns     = 11
	usualShift   = 0.03 // of the mesh's radius
	usualTurn    = 0.03
	usualStretch = 0.01
	usualSpread  = 0.5 // of a pixel
)

func (c *Cue) fitOffset(trials []trial) Offset {
	spreadUnit := usualSpread * trials[0].stepsInPixel / trials[0].focal
	var blocks [][]float64
	for _, t := range trials {
		blocks = append(blocks, c.offsetRows(t, spreadUnit))
	}
	x := cues.Ridge(blocks, unknowns)
	return Offset{
		Shift:   geom.Scale(usualShift*c.shape.Radius, geom.Vec(x)),
		Turn:    geom.Scale(usualTurn, geom.Vec(x[3:])),
		Stretch: geom.Scale(usualStretch, geom.Add(geom.Vec(x[6:]), geom.Vec{x[9], x[9], x[9]})),
		Spread:  spreadUnit * x[10],
	}
}

// offsetRows are a trial's whitened residuals at its true pose, over the unknowns and 1.
func (c *Cue) offsetRows(t trial, spreadUnit float64) []float64 {
	middle := c.shape.Centre
	whole := c.Noise
	whole.Across = math.Hypot(whole.Across, whole.Shift/whole.Scale)
	whole.Tilt = math.Hypot(whole.Tilt, whole.Turn/whole.Scale)
	whole.Roll = math.Hypot(whole.Roll, whole.Turn/whole.Scale)
	play := whole.play(t.term, c.shape.Radius)
	var stacked []float64
	for _, m := range t.matches {
		m.weight /= c.Noise.Edge
		row := m.appendRow(nil, 1)
		normal := geom.Apply(geom.Transpose(t.pose.R), geom.Scale(m.weight, m.plane))
		arm := geom.Sub(m.place, middle)
		slopes := play.Slopes(row, t.pose, middle)
		shift := geom.Scale(usualShift*c.shape.Radius, normal)
		turn := geom.Scale(usualTurn, geom.Cross(arm, normal))
		stretch := geom.Scale(usualStretch, geom.Vec{normal[0] * arm[0], normal[1] * arm[1], normal[2] * arm[2]})
		stacked = append(stacked, slices.Concat(slopes[:], shift[:], turn[:], stretch[:])...)
		stacked = append(stacked, floats.Sum(stretch[:]), spreadUnit*m.weight*t.focal, fitset.Residual(row, t.truth))
	}
	rows := fitset.WithoutPlay(stacked, unknowns+1)
	floats.Scale(1/(c.Noise.spread(t.term)*c.Noise.widening(t.term)), rows)
	return rows
}
