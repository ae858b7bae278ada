package depth

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// A quadratic is a sum of squares near a pose, over a shift and a turn about the mesh's centre. It has J'J and J'r.
type quadratic struct {
	curvature [36]float64
	slope     [6]float64
}

func (q *quadratic) add(shift, turn geom.Vec, residual, weight float64) {
	row := [6]float64{shift[0], shift[1], shift[2], turn[0], turn[1], turn[2]}
	for i := range row {
		weighted := weight * row[i]
		q.slope[i] += weighted * residual
		for j := range row {
			q.curvature[6*i+j] += weighted * row[j]
		}
	}
}

func (q *quadratic) addRows(rows []float64, pose geom.Pose, centre geom.Vec, weight float64) {
	for row := range slices.Chunk(rows, fitset.Width) {
		shift, turn := fitset.Slopes(row, pose.R, centre)
		q.add(shift, turn, fitset.Residual(row, pose), weight)
	}
}

// least is the step to where it is least. It is zero if there is no one such place.
func (q quadratic) least() (step [6]float64) {
	if geom.InvertDefinite(q.curvature[:]) {
		for i := range step {
			step[i] = -floats.Dot(q.curvature[6*i:6*i+6], q.slope[:])
		}
	}
	return step
}

// excess is how much more it is after a step than where it is least. It is zero if there is no one such place.
func (q quadratic) excess(step [6]float64) float64 {
	for i := range q.slope {
		q.slope[i] += floats.Dot(q.curvature[6*i:6*i+6], step[:])
	}
	rest := q.least()
	return max(0, -floats.Dot(rest[:], q.slope[:]))
}
