package solver

import (
	"math"

	"slue/solver/internal/kernel"
)

// pairs is the linear rows w[m]'·Y·w[k] ≥ 0 for m < k, where Y[a][b] = y[index[a][b]]. They are the strict upper
// triangle of w·Y·w', so every operation on them is a matrix product.
type pairs struct {
	iterate
	of   *batch
	work kernel.Matrix // a lane for each pair

	upper          kernel.Matrix // zero on and below its diagonal
	full           kernel.Matrix
	moments, mixed kernel.Matrix
}

// The rows of the pairs' workspace.
const (
	oneRow = iota
	tauRow
	sRow
	zRow
	dsRow
	dzRow
	inverseRow
	correctionRow
	pairRows
)

// pairCode is a cone's arithmetic for 1×1 blocks.
var pairCode = func() (c struct{ invert, target, correct, ratio kernel.Program }) {
	c.invert.Reciprocal(inverseRow, sRow)
	c.target.Sum(dzRow, []kernel.Term{{tauRow, oneRow}}, []kernel.Term{{correctionRow, oneRow}, {zRow, dsRow}})
	c.target.Sum(dzRow, []kernel.Term{{dzRow, inverseRow}}, nil)
	c.correct.Sum(correctionRow, []kernel.Term{{dzRow, dsRow}}, nil)
	c.ratio.Sum(dzRow, []kernel.Term{{zRow, inverseRow}}, nil)
	return c
}()

// pairStrip is the width of the column strips in which products skip the empty half of a triangle.
const pairStrip = 12

func newPairs(mem *arena, of *batch, scale []float64) *pairs {
	count := of.count
	r := of.pattern.generators
	rows := count * (count - 1) / 2
	work := mem.matrix(pairRows, padLanes(rows))
	fill(work.Row(oneRow, work.Stride), 1)
	// Spare lanes would otherwise divide by zero.
	fill(work.Row(sRow, work.Stride), 1)
	p := &pairs{
		iterate: iterate{
			s: work.Row(sRow, rows), z: work.Row(zRow, rows), r: mem.vector(rows), ds: work.Row(dsRow, rows), dz: work.Row(dzRow, rows),
			correction: work.Row(correctionRow, rows), degree: rows, weight: min(1, pairsWeight/float64(rows)),
		},
		of: of, work: work,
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
			p.s[i], p.z[i] = first*second, pairsStart*p.weight/(first*second)
			i++
		}
	}
	return p
}

func (p *pairs) apply(dst, y []float64) {
	count := p.of.count
	r := p.of.pattern.generators
	for a, index := range p.of.pattern.index {
		gather(p.moments.Row(a, r), y, index)
	}
	kernel.Mul(p.mixed, p.moments.Times(1), p.of.columns, r, count, r)
	for k := 0; k < count; k += pairStrip {
		end := min(k+pairStrip, count)
		kernel.Mul(p.full.From(0, k), p.of.weights.Times(1), p.mixed.From(0, k), end, end-k, r)
	}
	for m := range count {
		copied := copy(dst, p.full.Row(m, count)[m+1:])
		dst = dst[copied:]
	}
}

// addTimesUpper adds left·U to the given rows of dst, where U is the strict upper triangle that values lists.
func (p *pairs) addTimesUpper(dst kernel.Matrix, left kernel.Factor, rows int, values []float64) {
	count := p.of.count
	for m := range count {
		copied := copy(p.upper.Row(m, count)[m+1:], values)
		values = values[copied:]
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
		kernel.Scatter(sum, index, 1, p.moments.Row(a, r))
	}
}

// addKronecker adds Σ_m (Z/S)[m,k]·w[m]·w[m]' to lane k of q. It overwrites dZ.
func (p *pairs) addKronecker(q kernel.Matrix) {
	pairCode.ratio.Run(p.work)
	p.addTimesUpper(q, p.of.squares.TransposedTimes(1), triangle(p.of.pattern.generators), p.dz)
}

func (p *pairs) invert() bool {
	pairCode.invert.Run(p.work)
	return true
}

func (p *pairs) target(tau float64) {
	if row := p.work.Row(tauRow, p.work.Stride); row[0] != tau {
		fill(row, tau)
	}
	pairCode.target.Run(p.work)
}

func (p *pairs) keepCorrection() { pairCode.correct.Run(p.work) }

func (p *pairs) reach(x, dx []float64, limit, _ float64) float64 { return kernel.Reach(x, dx, limit) }
