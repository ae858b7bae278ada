package kernel

import "math"

// panel is how many rows are finished before the rest of a large matrix is updated, so that they stay in cache.
const panel = 80

// Cholesky overwrites the upper triangle of the n×n matrix a with U, where a = U'U, and reports whether a is
// positive definite. It sets the padding to the identity and leaves rubbish below the diagonal.
func Cholesky(a Matrix, n int) bool {
	size := Pad(n)
	for i := range size {
		for j := max(i, n); j < size; j++ {
			a.Data[i*a.Stride+j] = 0
		}
		if i >= n {
			a.Data[i*a.Stride+i] = 1
		}
	}
	var inverse [Tile * Tile]float64
	for first := 0; first < size; first += panel {
		last := min(first+panel, size)
		for i := first; i < last; i += Tile {
			rows, above := a.From(i, i), a.From(first, i)
			MulAdd(rows, above.TransposedTimes(-1), above, Tile, size-i, i-first)
			if !factorTile(rows, &inverse) {
				return false
			}
			if rest := size - i - Tile; rest > 0 {
				right := rows.From(0, Tile)
				Mul(right, Matrix{inverse[:], Tile}.Times(1), right, Tile, rest, Tile)
			}
		}
		for j := last; j < size; j += 48 {
			width := min(48, size-j)
			MulAdd(a.From(last, j), a.From(first, last).TransposedTimes(-1), a.From(first, j), j+width-last, width, last-first)
		}
	}
	return true
}

// factorTile factorises the leading 4×4 block in place, and gives inv(U').
func factorTile(a Matrix, inverse *[Tile * Tile]float64) bool {
	r0, r1, r2, r3 := a.Row(0, 4), a.Row(1, 4), a.Row(2, 4), a.Row(3, 4)
	// Eliminating without square roots keeps them off the chain of dependent operations.
	d0 := r0[0]
	e0 := 1 / d0
	l10, l20, l30 := r0[1]*e0, r0[2]*e0, r0[3]*e0
	d1, u12, u13 := r1[1]-l10*r0[1], r1[2]-l10*r0[2], r1[3]-l10*r0[3]
	e1 := 1 / d1
	l21, l31 := u12*e1, u13*e1
	d2, u23 := r2[2]-l20*r0[2]-l21*u12, r2[3]-l20*r0[3]-l21*u13
	e2 := 1 / d2
	l32 := u23 * e2
	d3 := r3[3] - l30*r0[3] - l31*u13 - l32*u23
	if !(d0 > 0 && d1 > 0 && d2 > 0 && d3 > 0) {
		return false
	}
	s0, s1, s2, s3 := math.Sqrt(e0), math.Sqrt(e1), math.Sqrt(e2), math.Sqrt(1/d3)
	r0[0], r0[1], r0[2], r0[3] = d0*s0, r0[1]*s0, r0[2]*s0, r0[3]*s0
	r1[1], r1[2], r1[3] = d1*s1, u12*s1, u13*s1
	r2[2], r2[3] = d2*s2, u23*s2
	r3[3] = d3 * s3
	m20, m31 := l21*l10-l20, l32*l21-l31
	inverse[0] = s0
	inverse[4], inverse[5] = -l10*s1, s1
	inverse[8], inverse[9], inverse[10] = m20*s2, -l21*s2, s2
	inverse[12], inverse[13], inverse[14], inverse[15] = (l31*l10-l30-l32*m20)*s3, m31*s3, -l32*s3, s3
	return true
}

// Solve overwrites x with inv(U'U)·x. The length of x is padded, like U.
func Solve(u Matrix, x []float64) {
	n := len(x)
	for i := 0; i < n; i += Tile {
		r0, r1, r2, r3 := u.Row(i, n)[i:], u.Row(i+1, n)[i:], u.Row(i+2, n)[i:], u.Row(i+3, n)[i:]
		// Multiplying by reciprocals keeps the divisions off the chain of dependent operations.
		t := (*[Tile]float64)(x[i:])
		t[0] *= 1 / r0[0]
		t[1] = (t[1] - r0[1]*t[0]) * (1 / r1[1])
		t[2] = (t[2] - r0[2]*t[0] - r1[2]*t[1]) * (1 / r2[2])
		t[3] = (t[3] - r0[3]*t[0] - r1[3]*t[1] - r2[3]*t[2]) * (1 / r3[3])
		if rest := x[i+Tile:]; len(rest) > 0 {
			subtractRows(rest, u.From(i, i+Tile), t)
		}
	}
	for i := n - Tile; i >= 0; i -= Tile {
		var known [Tile]float64
		if rest := x[i+Tile:]; len(rest) > 0 {
			dotRows(&known, u.From(i, i+Tile), rest)
		}
		r0, r1, r2, r3 := u.Row(i, n)[i:], u.Row(i+1, n)[i:], u.Row(i+2, n)[i:], u.Row(i+3, n)[i:]
		t := (*[Tile]float64)(x[i:])
		t[3] = (t[3] - known[3]) * (1 / r3[3])
		t[2] = (t[2] - known[2] - r2[3]*t[3]) * (1 / r2[2])
		t[1] = (t[1] - known[1] - r1[3]*t[3] - r1[2]*t[2]) * (1 / r1[1])
		t[0] = (t[0] - known[0] - r0[3]*t[3] - r0[2]*t[2] - r0[1]*t[1]) * (1 / r0[0])
	}
}

// subtractRows takes a[i] times row i from y, whose length is padded.
func subtractRows(y []float64, rows Matrix, a *[Tile]float64) {
	if vector && x86 {
		_ = rows.Row(Tile-1, Pad(len(y)))
		combineVector(&y[0], &rows.Data[0], rows.Stride, a, len(y[:Pad(len(y))]))
		return
	}
	for i, x := range a {
		Axpy(y, -x, rows.Row(i, len(y)))
	}
}

// dotRows sets sums[i] to row i times x, whose length is padded.
func dotRows(sums *[Tile]float64, rows Matrix, x []float64) {
	if vector && x86 {
		_ = rows.Row(Tile-1, Pad(len(x)))
		dotsVector(sums, &rows.Data[0], rows.Stride, &x[0], len(x[:Pad(len(x))]))
		return
	}
	for i := range sums {
		sums[i] = Dot(x, rows.Row(i, len(x)))
	}
}

// Invert sets dst to inv(U'U). It overwrites scratch.
func Invert(dst, u, scratch Matrix, n int) {
	size := Pad(n)
	clear(scratch.Data[:size*scratch.Stride])
	// scratch becomes inv(U'), a strip of rows at a time.
	for i := 0; i < n; i += Tile {
		MulAdd(scratch.From(i, 0), u.From(0, i).TransposedTimes(-1), scratch, Tile, i, i)
		for r := i; r < min(i+Tile, n); r++ {
			row := scratch.Row(r, i+Tile)
			row[r] = 1
			for above := i; above < r; above++ {
				Axpy(row, -u.Data[above*u.Stride+r], scratch.Row(above, i+Tile))
			}
			pivot := 1 / u.Data[r*u.Stride+r]
			for j := range row {
				row[j] *= pivot
			}
		}
	}
	Mul(dst, scratch.TransposedTimes(1), scratch, n, n, n)
}
