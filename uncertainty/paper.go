package uncertainty

import (
	"context"
	"math"

	"slue/internal/ground/geom"
	"slue/uncertainty/internal/relax"
)

// paper solves for the paper's H, and projects it as the paper does.
func (s search) paper(ctx context.Context) (Bound, error) {
	b := Bound{Order: s.Order}
	centre := s.Centre.R
	objective, turnRows := relax.Quaternion, chordRows
	if b.Order == 1 {
		objective, turnRows = relax.Matrix, sineRows
	}
	proof, err := s.Prove(ctx, objective)
	if err != nil {
		return b, err
	}
	turn := turnRows(centre)
	n := len(turn[0])
	h, okH := proof.H()
	translation, okTranslation := proof.Shape(relax.Select(n, n-3, 3))
	rotation, okRotation := proof.Shape(turn)
	if !okH || !okTranslation || !okRotation {
		return b, relax.ErrRounding
	}
	b.H = h
	b.Translation, b.Rotation = geom.Mat(translation), geom.Mat(rotation)
	if b.Order > 1 {
		b.Quaternion = geom.ToQuat(centre)
		b.MaxAngle = relax.MaxAngle(b.Rotation)
		return b, nil
	}

	// A sine does not tell an angle from its supplement, but <R - R̄, R̄> = -4sin²(angle/2) does.
	b.MaxAngle = math.Pi
	stacked := geom.Transpose(centre)
	if squared, ok := proof.Shape([][]float64{append(stacked[:], 0, 0, 0)}); ok {
		b.MaxAngle = 2 * math.Asin(min(1, math.Sqrt(math.Sqrt(squared[0]))/2*relax.RoundUp))
	}
	b.MaxAngle = angleOfSine(b.Rotation, b.MaxAngle)
	return b, nil
}

// angleOfSine lowers a known limit on the angle by a bound on axis·sin(angle), if that limit is an acute one.
func angleOfSine(rotation geom.Mat, limit float64) float64 {
	if limit > math.Pi/2 {
		return limit
	}
	return min(limit, math.Asin(min(1, geom.LongestAxis(rotation)*relax.RoundUp)))
}

// sineRows takes (vec(R - R̄), d) to axis·sin(angle), which is the skew part of (R - R̄)·R̄'.
func sineRows(centre geom.Mat) [][]float64 {
	rows := make([][]float64, 3)
	for i := range rows {
		j, k := (i+1)%3, (i+2)%3
		rows[i] = make([]float64, 12)
		for column := range 3 {
			rows[i][3*column+k], rows[i][3*column+j] = centre[3*j+column]/2, -centre[3*k+column]/2
		}
	}
	return rows
}

// chordRows takes (q - q̄, d) to ρ.
func chordRows(centre geom.Mat) [][]float64 {
	rows := make([][]float64, 3)
	product := relax.RightProduct(centre)
	for i := range rows {
		rows[i] = make([]float64, 7)
		for j := range 4 {
			rows[i][j] = 2 * product[4*j+1+i]
		}
	}
	return rows
}

// paperCoordinates is the e of Bound.H.
func paperCoordinates(order int, centre, p Pose) (e []float64) {
	if order == 1 {
		for i := range 9 {
			e = append(e, p.R[i%3*3+i/3]-centre.R[i%3*3+i/3])
		}
	} else {
		turn := geom.ToQuat(geom.Mul(p.R, geom.Transpose(centre.R)))
		turn[0]--
		moved := geom.QuatMul(turn, geom.ToQuat(centre.R))
		e = moved[:]
	}
	d := geom.Sub(p.T, centre.T)
	return append(e, d[:]...)
}
