// Package fitset is the sum of squares that defines a fit set:
//
//	cost(pose) = |rows·(R, t, 1)|²,  with R taken by rows
//	set        = the poses with cost ≤ level that put the keypoints' centroid in front of the camera
//
// Rows are flat, Width numbers each. Nothing here is proved: package uncertainty bounds the set.
package fitset

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"slue/internal/ground/geom"
)

// Width is the length of a row, and ShiftAt and ConstantAt are where t and 1 stand in it.
const (
	Width      = 13
	ShiftAt    = 9
	ConstantAt = 12
)

// BackProjection appends a keypoint's two rows: its error along each image axis, times its depth, times scale.
func BackProjection(rows []float64, k geom.Mat, point geom.Vec, pixel [2]float64, scale float64) []float64 {
	for axis, at := range pixel {
		normal := geom.Scale(scale, geom.Sub(geom.Row(k, axis), geom.Vec{0, 0, at}))
		for _, x := range normal {
			rows = append(rows, x*point[0], x*point[1], x*point[2])
		}
		rows = append(rows, normal[0], normal[1], normal[2], 0)
	}
	return rows
}

// Residual is one row's value at a pose.
func Residual(row []float64, pose geom.Pose) float64 {
	return floats.Dot(row[:ShiftAt], pose.R[:]) + floats.Dot(row[ShiftAt:ConstantAt], pose.T[:]) + row[ConstantAt]
}

// Cost is the sum of squares at a pose.
func Cost(rows []float64, pose geom.Pose) (sum float64) {
	for row := range slices.Chunk(rows, Width) {
		residual := Residual(row, pose)
		sum += residual * residual
	}
	return sum
}

// Moved gives the rows over t + origin.
func Moved(rows []float64, origin geom.Vec) []float64 {
	moved := slices.Clone(rows)
	for row := range slices.Chunk(moved, Width) {
		row[ConstantAt] -= geom.Dot(geom.Vec(row[ShiftAt:]), origin)
	}
	return moved
}

// Placed gives the rows over the pose Compose(frame, pose).
func Placed(rows []float64, frame geom.Pose) []float64 {
	turned := slices.Clone(rows)
	for row := range slices.Chunk(turned, Width) {
		weights, shift := geom.Mul(frame.R, geom.Mat(row)), geom.Apply(frame.R, geom.Vec(row[ShiftAt:]))
		copy(row, weights[:])
		copy(row[ShiftAt:], shift[:])
	}
	return Moved(turned, frame.T)
}

// Composed gives the rows over the pose Compose(pose, move).
func Composed(rows []float64, move geom.Pose) []float64 {
	composed, back := slices.Clone(rows), geom.Invert(move)
	for row := range slices.Chunk(composed, Width) {
		for i := range 3 {
			weights := geom.Add(geom.Apply(back.R, geom.Vec(row[3*i:])), geom.Scale(row[ShiftAt+i], back.T))
			copy(row[3*i:], weights[:])
		}
	}
	return composed
}

// Slopes is a row's derivative in a shift, and in a turn about the object's point pivot. Both are in camera axes.
func Slopes(row []float64, r geom.Mat, pivot geom.Vec) (shift, turn geom.Vec) {
	shift = geom.Vec(row[ShiftAt:])
	turn = geom.Cross(shift, geom.Apply(r, pivot))
	return shift, geom.Add(turn, turnSlope(geom.Mat(row), r))
}

// turnSlope is the derivative of Σ weights·R as R turns: the sum over the columns of r × weights.
func turnSlope(weights, r geom.Mat) geom.Vec {
	var x, y, z float64
	for j := range 3 {
		x += r[3+j]*weights[6+j] - r[6+j]*weights[3+j]
		y += r[6+j]*weights[j] - r[j]*weights[6+j]
		z += r[j]*weights[3+j] - r[3+j]*weights[j]
	}
	return geom.Vec{x, y, z}
}

// Information is J'J, where J holds each row's Slopes.
func Information(rows []float64, r geom.Mat, pivot geom.Vec) (information [36]float64) {
	for row := range slices.Chunk(rows, Width) {
		shift, turn := Slopes(row, r, pivot)
		slope := [6]float64{shift[0], shift[1], shift[2], turn[0], turn[1], turn[2]}
		for i, x := range slope {
			for j, y := range slope {
				information[6*i+j] += x * y
			}
		}
	}
	return information
}

// Triangle is the R of a flat matrix's QR factorisation: a square matrix with the same sum of squares as its rows.
// It overwrites the matrix.
func Triangle(matrix []float64, columns int) []float64 {
	rows := len(matrix) / columns
	reflectors, work := make([]float64, min(rows, columns)), make([]float64, columns)
	lapack64.Geqrf(blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: matrix}, reflectors, work, len(work))
	upper := make([]float64, columns*columns)
	for i := range reflectors {
		copy(upper[i*columns+i:], matrix[i*columns+i:(i+1)*columns])
	}
	return upper
}
