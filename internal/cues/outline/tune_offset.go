package outline

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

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

// fitOffset is a ridge regression, in which frames that are far off count for little.
func (c *Cue) fitOffset(trials []trial) Offset {
	const width, passes = unknowns + 1, 4
	spreadUnit := usualSpread * trials[0].stepsInPixel / trials[0].focal
	var blocks [][]float64
	for _, t := range trials {
		blocks = append(blocks, c.offsetRows(t, spreadUnit))
	}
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
