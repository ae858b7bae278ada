package fitset

import (
	"slices"

	"slue/internal/ground/geom"
)

// Play is an error of the whole pose, which all the rows of one term share. It has the deviations of a shift across and
// along the line of sight, in metres, and of a turn across and about it, in radians.
type Play struct{ Across, Along, Tilt, Roll float64 }

// Slopes are a row's in the six unit errors that make up the play. It turns the object about its point pivot.
func (p Play) Slopes(row []float64, pose geom.Pose, pivot geom.Vec) [6]float64 {
	sight := geom.Unit(geom.Transform(pose, pivot))
	scaled := func(slope geom.Vec, across, along float64) geom.Vec {
		return geom.Add(geom.Scale(across, slope), geom.Scale((along-across)*geom.Dot(slope, sight), sight))
	}
	shift, turn := Slopes(row, pose.R, pivot)
	shift = scaled(shift, p.Across, p.Along)
	turn = scaled(turn, p.Tilt, p.Roll)
	return [6]float64{shift[0], shift[1], shift[2], turn[0], turn[1], turn[2]}
}

// Whitened gives the rows of a'·inv(Σ)·a, for the residuals a of these rows and Σ = spread²·(own²·I + J·Λ·J'), with Λ the play.
func (p Play) Whitened(rows []float64, pose geom.Pose, pivot geom.Vec, own, spread float64) []float64 {
	stacked := make([]float64, 0, (latent+Width)*(latent+Width))
	for row := range slices.Chunk(rows, Width) {
		slopes := p.Slopes(row, pose, pivot)
		stacked = append(stacked, slopes[:]...)
		stacked = append(stacked, row...)
	}
	for i := range stacked {
		stacked[i] /= own
	}
	whitened := WithoutPlay(stacked, Width)
	for i := range whitened {
		whitened[i] /= spread
	}
	return whitened
}

// SeenFromNearby gives rows that allow for a camera that is not quite where it is thought to be. shift and turn are the
// deviations of that, along and about each axis.
func SeenFromNearby(rows []float64, pose geom.Pose, shift, turn float64) []float64 {
	pinhole := geom.Invert(pose).T
	var stacked []float64
	for row := range slices.Chunk(rows, Width) {
		inShift, inTurn := Slopes(row, pose.R, pinhole)
		inShift, inTurn = geom.Scale(shift, inShift), geom.Scale(turn, inTurn)
		stacked = append(append(append(stacked, inShift[:]...), inTurn[:]...), row...)
	}
	return WithoutPlay(stacked, Width)
}

// latent is the number of a play's unit errors.
const latent = 6

// WithoutPlay takes rows that each begin with a play's Slopes, and gives a square of so many columns without those.
//
// It never forms Σ. The cost is the least of |a + slopes·u|² + |u|² over u, and a QR factorisation with u's columns
// first leaves that in its last rows. It overwrites the rows.
func WithoutPlay(rows []float64, columns int) []float64 {
	width := latent + columns
	for i := range latent {
		rows = append(rows, make([]float64, width)...)
		rows[len(rows)-width+i] = 1
	}
	square := make([]float64, 0, columns*columns)
	for row := range slices.Chunk(Triangle(rows, width)[latent*width:], width) {
		square = append(square, row[latent:]...)
	}
	return square
}
