// Package geom is the small fixed-size geometry that the other packages share.
//
// Matrices are flat and row-major. Quaternions are (w, x, y, z), with Hamilton's product.
//
// Go copies an array through memory at each call, even an inlined one. So the busiest functions spell their sums out.
package geom

import "math"

// Vec is a point or direction.
type Vec = [3]float64

// Mat is a 3×3 matrix.
type Mat = [9]float64

// Identity is the unit matrix.
var Identity = Mat{1, 0, 0, 0, 1, 0, 0, 0, 1}

// Add is a + b.
func Add(a, b Vec) Vec { return Vec{a[0] + b[0], a[1] + b[1], a[2] + b[2]} }

// Sub is a - b.
func Sub(a, b Vec) Vec { return Vec{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

// Scale is s·a.
func Scale(s float64, a Vec) Vec { return Vec{s * a[0], s * a[1], s * a[2]} }

// Dot is a·b.
func Dot(a, b Vec) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// Norm is |a|.
func Norm(a Vec) float64 { return math.Sqrt(a[0]*a[0] + a[1]*a[1] + a[2]*a[2]) }

// Unit is a / |a|.
func Unit(a Vec) Vec { return Scale(1/Norm(a), a) }

// Cross is a × b.
func Cross(a, b Vec) Vec {
	return Vec{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// Row is row i of m.
func Row(m Mat, i int) Vec { return Vec(m[3*i : 3*i+3]) }

// Column is column j of m.
func Column(m Mat, j int) Vec { return Vec{m[j], m[3+j], m[6+j]} }

// FromColumns is the matrix [a b c].
func FromColumns(a, b, c Vec) Mat { return Mat{a[0], b[0], c[0], a[1], b[1], c[1], a[2], b[2], c[2]} }

// Apply is m·a.
func Apply(m Mat, a Vec) Vec {
	return Vec{m[0]*a[0] + m[1]*a[1] + m[2]*a[2], m[3]*a[0] + m[4]*a[1] + m[5]*a[2], m[6]*a[0] + m[7]*a[1] + m[8]*a[2]}
}

// Mul is a·b.
func Mul(a, b Mat) Mat {
	return Mat{
		a[0]*b[0] + a[1]*b[3] + a[2]*b[6], a[0]*b[1] + a[1]*b[4] + a[2]*b[7], a[0]*b[2] + a[1]*b[5] + a[2]*b[8],
		a[3]*b[0] + a[4]*b[3] + a[5]*b[6], a[3]*b[1] + a[4]*b[4] + a[5]*b[7], a[3]*b[2] + a[4]*b[5] + a[5]*b[8],
		a[6]*b[0] + a[7]*b[3] + a[8]*b[6], a[6]*b[1] + a[7]*b[4] + a[8]*b[7], a[6]*b[2] + a[7]*b[5] + a[8]*b[8],
	}
}

// Transpose is m'.
func Transpose(m Mat) Mat { return Mat{m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]} }

// Det is the determinant.
func Det(m Mat) float64 { return Dot(Row(m, 0), Cross(Row(m, 1), Row(m, 2))) }

// Inverse is inv(m), which is not finite when m is singular.
func Inverse(m Mat) Mat {
	a, b, c := Row(m, 0), Row(m, 1), Row(m, 2)
	s := 1 / Det(m)
	return FromColumns(Scale(s, Cross(b, c)), Scale(s, Cross(c, a)), Scale(s, Cross(a, b)))
}

// Project is the pixel of a point in camera axes.
func Project(k Mat, x Vec) [2]float64 {
	return [2]float64{(k[0]*x[0] + k[1]*x[1] + k[2]*x[2]) / x[2], (k[3]*x[0] + k[4]*x[1] + k[5]*x[2]) / x[2]}
}

// Finite reports whether no value is NaN or infinite.
func Finite(values ...float64) bool {
	for _, v := range values {
		if v-v != 0 {
			return false
		}
	}
	return true
}

// Centroid is the mean of some points.
func Centroid(points []Vec) (sum Vec) {
	for _, point := range points {
		sum = Add(sum, point)
	}
	return Scale(1/float64(len(points)), sum)
}

// Corner is one of a box's eight, from its middle. Bit i of the number says which end of axis i it is at.
func Corner(size Vec, number int) (at Vec) {
	for axis, side := range size {
		at[axis] = side * (float64(number>>axis&1) - 0.5)
	}
	return at
}
