package solver

import (
	"math"

	"slue/solver/internal/kernel"
)

// pairs is the linear rows w[m]'·Y·w[k] ≥ 0 for m < k, where Y[a][b] = y[index[a][b]]. They are the strict upper
// triangle of w·Y·w', so every operation on them is a matrix product.
type pairs struct {
	iterate
	of      *batch
	inverse []float64

	upper          kernel.Matrix // zero on and below its diagonal
	full           kernel.Matrix
	moments, mixed kernel.Matrix
}

// pairStrip is the width of the column strips in which products skip the empty half of a triangle.
const pairStrip = 12

func newPairs(mem *arena, of *batch, scale []float64) *pairs {
	count, r := of.count, of.pattern.generators
	rows := count * (count - 1) / 2
	p := &pairs{
		iterate: newIterate(mem, rows, rows, min(1, pairsWeight/float64(rows))), of: of, inverse: mem.vector(rows),
		upper: mem.matrix(count, count), full: mem.matrix(count, count),
		moments: mem.matrix(r, r), mixed: mem.matrix(r, count),
	}
	sizes := mem.vector(count)
	for k := range sizes {
		for a, w := range of.weights.Row(k, r) {
			sizes[k] += w * w * scale[of.pattern.index[a].At()[a]]
		}
		sizes[k] = math.Sqrt(sizes[k])
	}
	i := 0
	for m, first := range sizes {
		for _, second := range sizes[m+1:] {
			p.s[i], p.z[i] = first*second, p.weight/(first*second)
			i++
		}
	}
	return p
}

func (p *pairs) apply(dst, y []float64) {
	count, r := p.of.count, p.of.pattern.generators
	for a, index := range p.of.pattern.index {
		gather(p.moments.Row(a, r), y, index)
	}
	kernel.Mul(p.mixed, p.moments.Times(1), p.of.columns, r, count, r)
	for k := 0; k < count; k += pairStrip {
		end := min(k+pairStrip, count)
		kernel.Mul(p.full.From(0, k), p.of.weights.Times(1), p.mixed.From(0, k), end, end-k, r)
	}
	for m := range count {
		dst = dst[copy(dst, p.full.Row(m, count)[m+1:]):]
	}
}

// addTimesUpper adds left·U to the given rows of dst, where U is the strict upper triangle that values lists.
func (p *pairs) addTimesUpper(dst kernel.Matrix, left kernel.Factor, rows int, values []float64) {
	count := p.of.count
	for m := range count {
		values = values[copy(p.upper.Row(m, count)[m+1:], values):]
	}
	for k := 0; k < count; k += pairStrip {
		end := min(k+pairStrip, count)
		kernel.MulAdd(dst.From(0, k), left, p.upper.From(0, k), rows, end-k, end)
	}
}

func (p *pairs) addAdjoint(sum, z []float64) {
	r := p.of.pattern.generators
	clear(p.mixed.Data)
	p.addTimesUpper(p.mixed, p.of.columns.Times(1), r, z)
	kernel.Mul(p.moments, p.mixed.Times(1), p.of.weights, r, r, p.of.count)
	for a, index := range p.of.pattern.index {
		scatter(sum, index, 1, p.moments.Row(a, r))
	}
}

// addKronecker adds Σ_m (Z/S)[m,k]·w[m]·w[m]' to lane k of q. It overwrites dZ.
func (p *pairs) addKronecker(q kernel.Matrix) {
	z, ratio := p.z[:len(p.inverse)], p.dz[:len(p.inverse)]
	for i, inverse := range p.inverse {
		ratio[i] = z[i] * inverse
	}
	p.addTimesUpper(q, p.of.squares.TransposedTimes(1), triangle(p.of.pattern.generators), ratio)
}

func (p *pairs) invert() bool {
	inverse := p.inverse[:len(p.s)]
	for i, s := range p.s {
		inverse[i] = 1 / s
	}
	return true
}

func (p *pairs) target(tau float64) {
	n := len(p.inverse)
	dz, z, ds, correction := p.dz[:n], p.z[:n], p.ds[:n], p.correction[:n]
	for i, inverse := range p.inverse {
		dz[i] = (tau - correction[i] - z[i]*ds[i]) * inverse
	}
}

func (p *pairs) keepCorrection() {
	ds, correction := p.ds[:len(p.dz)], p.correction[:len(p.dz)]
	for i, dz := range p.dz {
		correction[i] = dz * ds[i]
	}
}

func (p *pairs) reach(x, dx []float64, limit float64) float64 {
	dx = dx[:len(x)]
	for i, at := range x {
		if at+limit*dx[i] < 0 {
			limit = -at / dx[i]
		}
	}
	return limit
}
