// Package kernel holds the solver's inner loops.
//
// Each has a plain Go form, and vector forms for AVX2/FMA, NEON and some for AVX-512, chosen at run time. The noasm
// build tag leaves only the plain ones. The exported functions check bounds, since the assembly does not.
package kernel

// Tile is the multiple to which rows and columns are padded.
const Tile = 4

// Pad rounds n up to a multiple of Tile.
func Pad(n int) int { return (n + Tile - 1) &^ (Tile - 1) }

// Matrix is a row-major view.
type Matrix struct {
	Data   []float64
	Stride int
}

// From is the view whose first entry is (row, column).
func (m Matrix) From(row, column int) Matrix { return Matrix{m.Data[row*m.Stride+column:], m.Stride} }

// Row is the first n entries of a row.
func (m Matrix) Row(row, n int) []float64 { return m.Data[row*m.Stride:][:n] }

// Factor is the left side of a product, whose rows and columns may have any step.
type Factor struct {
	data             []float64
	rowStep, colStep int
	scale            float64
}

// Times is scale·m as a left factor.
func (m Matrix) Times(scale float64) Factor { return Factor{m.Data, m.Stride, 1, scale} }

// TransposedTimes is scale·m' as a left factor.
func (m Matrix) TransposedTimes(scale float64) Factor { return Factor{m.Data, 1, m.Stride, scale} }

// Mul sets the m×n matrix c to a·b, where b has k rows. m and n are rounded up to a multiple of Tile, and the
// padding must exist. c may be b when m is Tile.
func Mul(c Matrix, a Factor, b Matrix, m, n, k int) { product(c, a, b, m, n, k, false) }

// MulAdd is Mul, but adds to c.
func MulAdd(c Matrix, a Factor, b Matrix, m, n, k int) { product(c, a, b, m, n, k, true) }

// cachedEntries is how much of b one sweep over the rows may use and still find in the first-level cache.
const cachedEntries = 3840

func product(c Matrix, a Factor, b Matrix, m, n, k int, add bool) {
	m, n = Pad(m), Pad(n)
	if m == 0 || n == 0 || (k == 0 && add) {
		return
	}
	_ = c.Data[(m-1)*c.Stride+n-1]
	_ = a.data[(m-1)*a.rowStep+(k-1)*a.colStep]
	_ = b.Data[(k-1)*b.Stride+n-1]
	width := n
	if n*k > cachedEntries {
		width = max(cachedEntries/k/24, 1) * 24
	}
	for j := 0; j < n; j += width {
		for i := 0; i < m; i += Tile {
			cs := c.Data[i*c.Stride+j:]
			as, bs := a.data[i*a.rowStep:], b.Data[j:]
			switch {
			case wide:
				stripWide(&cs[0], &as[0], &bs[0], c.Stride, a.rowStep, a.colStep, b.Stride, min(width, n-j), k, a.scale, add)
			case vector:
				stripVector(&cs[0], &as[0], &bs[0], c.Stride, a.rowStep, a.colStep, b.Stride, min(width, n-j), k, a.scale, add)
			default:
				stripPlain(cs, as, bs, c.Stride, a.rowStep, a.colStep, b.Stride, min(width, n-j), k, a.scale, add)
			}
		}
	}
}

// stripPlain computes Tile rows of a product.
func stripPlain(c, a, b []float64, cStride, aRow, aCol, bStride, n, k int, scale float64, add bool) {
	for j := range n {
		var s0, s1, s2, s3 float64
		for l := range k {
			x := b[l*bStride+j]
			at := l * aCol
			s0 += a[at] * x
			s1 += a[at+aRow] * x
			s2 += a[at+2*aRow] * x
			s3 += a[at+3*aRow] * x
		}
		for i, sum := range [Tile]float64{s0, s1, s2, s3} {
			if add {
				c[i*cStride+j] += scale * sum
			} else {
				c[i*cStride+j] = scale * sum
			}
		}
	}
}

// Axpy adds a·x to y.
func Axpy(y []float64, a float64, x []float64) {
	y = y[:len(x)]
	if wide && len(x) > 0 {
		axpyWide(&y[0], &x[0], a, len(x))
		return
	}
	done := 0
	if vector && len(x) >= Tile {
		done = len(x) &^ (Tile - 1)
		axpyVector(&y[0], &x[0], a, done)
	}
	for i := done; i < len(x); i++ {
		y[i] += a * x[i]
	}
}

// Dot is x·y, over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	if wide && len(x) > 0 {
		return dotWide(&x[0], &y[0], len(x))
	}
	sum := 0.0
	done := 0
	if vector && len(x) >= Tile {
		done = len(x) &^ (Tile - 1)
		sum = dotVector(&x[0], &y[0], done)
	}
	for i := done; i < len(x); i++ {
		sum += x[i] * y[i]
	}
	return sum
}

// Reach is the longest step up to limit that keeps x + step·dx from going negative.
func Reach(x, dx []float64, limit float64) float64 {
	dx = dx[:len(x)]
	for i := 0; i < len(x); {
		if whole := (len(x) - i) &^ (Tile - 1); vector && x86 && whole > 0 {
			i += crossingVector(&x[i], &dx[i], limit, whole)
		}
		for end := min(i+Tile, len(x)); i < end; i++ {
			if x[i]+limit*dx[i] < 0 {
				limit = -x[i] / dx[i]
			}
		}
	}
	return limit
}
