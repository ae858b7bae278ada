package geom

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Side is the number of rows of a flat square matrix.
func Side(m []float64) int { return int(math.Round(math.Sqrt(float64(len(m))))) }

// Cholesky overwrites the lower triangle of m with L, where m = L·L', and reports whether m is positive definite.
func Cholesky(m []float64) (blas64.Triangular, bool) {
	n := Side(m)
	return lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Data: m, Uplo: blas.Lower})
}

// InvertDefinite overwrites a positive definite matrix with its inverse, and reports whether it was one.
func InvertDefinite(m []float64) bool {
	factor, ok := Cholesky(m)
	if !ok {
		return false
	}
	_, ok = lapack64.Potri(factor)
	for i := range factor.N {
		for j := range i {
			m[j*factor.N+i] = m[i*factor.N+j]
		}
	}
	return ok && Finite(m...)
}

// SquaredDistance is e'·inv(shape)·e, which is at most 1 inside the ellipsoid. It is NaN unless shape is positive definite.
func SquaredDistance(shape, e []float64) float64 {
	factor, ok := Cholesky(slices.Clone(shape))
	if !ok {
		return math.NaN()
	}
	x := blas64.Vector{N: len(e), Inc: 1, Data: slices.Clone(e)}
	blas64.Trsv(blas.NoTrans, factor, x)
	return blas64.Dot(x, x)
}

// LogDet is the log determinant of a positive definite matrix, and NaN for any other.
func LogDet(m []float64) float64 {
	factor, ok := Cholesky(slices.Clone(m))
	if !ok {
		return math.NaN()
	}
	sum := 0.0
	for i := range factor.N {
		sum += 2 * math.Log(factor.Data[i*factor.N+i])
	}
	return sum
}

// Volume is that of the ellipsoid with this shape matrix.
func Volume(shape Mat) float64 { return 4 * math.Pi / 3 * math.Exp(LogDet(shape[:])/2) }

// Eigen gives a symmetric matrix's eigenvalues in rising order, and a rotation whose columns are its eigenvectors.
// The values are NaN if m is not finite.
func Eigen(m Mat) (Vec, Mat) {
	var eigen mat.EigenSym
	if !Finite(m[:]...) || !eigen.Factorize(mat.NewSymDense(3, m[:]), true) {
		return Vec{math.NaN(), math.NaN(), math.NaN()}, Identity
	}
	var axes Mat
	eigen.VectorsTo(mat.NewDense(3, 3, axes[:]))
	first, second := Column(axes, 0), Column(axes, 1)
	return Vec(eigen.RawValues()), FromColumns(first, second, Cross(first, second))
}

// LongestAxis is the longest semi-axis of the ellipsoid with this shape matrix.
func LongestAxis(shape Mat) float64 {
	squares, _ := Eigen(shape)
	return math.Sqrt(squares[2])
}

// Block is the 3×3 block of a 6×6 matrix that starts at (row, column).
func Block(m [36]float64, row, column int) (block Mat) {
	for i := range 3 {
		copy(block[3*i:3*i+3], m[6*(row+i)+column:])
	}
	return block
}

// Diagonal is the 6×6 matrix with these two blocks.
func Diagonal(first, second Mat) (m [36]float64) {
	for i := range 9 {
		m[6*(i/3)+i%3] = first[i]
		m[6*(3+i/3)+3+i%3] = second[i]
	}
	return m
}

// AroundBoth is the least shape over (d, ρ) that holds each d in one shape with each ρ in another.
func AroundBoth(translation, rotation Mat) [36]float64 {
	shape := Diagonal(translation, rotation)
	for i := range shape {
		shape[i] *= 2
	}
	return shape
}

// Turned is B·S·B' for a symmetric 3×3 or 6×6 matrix S, where B has r down its diagonal. It is exactly symmetric.
func Turned(s []float64, r Mat) []float64 {
	n := Side(s)
	turned := make([]float64, n*n)
	for i := range n {
		for j := range i + 1 {
			left, right := Row(r, i%3), Row(r, j%3)
			row, column := i-i%3, j-j%3
			for k := range 3 {
				turned[n*i+j] += left[k] * Dot(Vec(s[n*(row+k)+column:]), right)
			}
			turned[n*j+i] = turned[n*i+j]
		}
	}
	return turned
}

// Sweep is the most that a direction a is turned by a ρ within this shape: sin(sweep/2) = |ρ × a|/2.
func Sweep(rotation Mat, a Vec) float64 {
	const roundUp = 1 + 1e-12
	cross := crossMatrix(a)
	return AngleOfChord(roundUp * LongestAxis(Mul(cross, Mul(rotation, Transpose(cross)))))
}

// Levered is a covariance over (d, ρ) of the point at the end of an arm, which moves by d + ρ × arm.
func Levered(covariance [36]float64, arm Vec) (levered [36]float64) {
	var slope [36]float64
	for i, x := range crossMatrix(arm) {
		slope[6*(i/3)+3+i%3] = -x
	}
	for i := range 6 {
		slope[7*i] = 1
	}
	for i := range levered {
		for k, x := range covariance {
			levered[i] += slope[6*(i/6)+k/6] * x * slope[6*(i%6)+k%6]
		}
	}
	return levered
}

// crossMatrix takes b to a × b.
func crossMatrix(a Vec) Mat { return Mat{0, -a[2], a[1], a[2], 0, -a[0], -a[1], a[0], 0} }
