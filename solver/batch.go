package solver

import (
	"math"

	"slue/solver/internal/kernel"
)

// batch is a family's blocks, one to a vector lane: a row holds one entry of every block. Lanes past count hold
// rubbish that nothing reads.
type batch struct {
	iterate
	pattern *Pattern
	code    *programs
	count   int
	pairs   *pairs
	// guest is a moment block whose Schur term is added with the batch's, or nil.
	guest *momentBlock

	work             kernel.Matrix
	weights, columns kernel.Matrix // w, and its transpose
	squares          kernel.Matrix // w[k]·w[k]', packed
	moments, chunk   kernel.Matrix
	applied          kernel.Matrix
	lines            kernel.Matrix // for a single block: a row over y for each product
	whole            kernel.Matrix // for a symmetric pattern: all of the Schur product
}

// chunkRows is how many rows of the Schur product are formed before they are scattered, while still in cache.
const chunkRows = 8

func newBatch(mem *arena, f Family, scale []float64) *batch {
	p := f.Pattern
	count := len(f.Weights) / p.generators
	code := p.compiled()
	entries := triangle(p.size)
	// The lane after the last is for a guest.
	lanes := padLanes(count + 1)
	b := &batch{
		pattern: p, code: code, count: count,
		work:    mem.matrix(code.rows, lanes),
		weights: mem.matrix(count, p.generators), columns: mem.matrix(p.generators, lanes),
		squares: mem.matrix(count+1, triangle(p.generators)), chunk: mem.matrix(chunkRows, triangle(p.generators)),
		moments: mem.matrix(entries, p.generators), applied: mem.matrix(entries, lanes),
	}
	b.iterate = iterate{
		s: b.rows(code.s, entries), z: b.rows(code.z, entries), r: b.rows(code.r, entries),
		ds: b.rows(code.ds, entries), dz: b.rows(code.dz, entries),
		correction: b.rows(code.correction, p.size*p.size), degree: count * p.size,
		weight: min(1, batchWeight/float64(count*p.size)),
	}
	b.fill(code.one, 1)
	b.fill(code.half, 0.5)
	for k := range count {
		w := f.Weights[k*p.generators:][:p.generators]
		square := b.squares.Row(k, b.squares.Stride)
		copy(b.weights.Row(k, len(w)), w)
		for a, x := range w {
			b.columns.Data[a*lanes+k] = x
			for c, y := range w[:a+1] {
				square[triangle(a)+c] = x * y
			}
		}
		for i := range p.size {
			size := 0.0
			for a, at := range p.index[p.product[packed(i, i)]].At() {
				size += w[a] * scale[at] * w[a] * scale[at]
			}
			at := packed(i, i)*lanes + k
			b.s[at], b.z[at] = math.Sqrt(size), b.weight/math.Sqrt(size)
		}
	}
	if count == 1 {
		b.lines = mem.matrix(len(p.index), len(scale))
	} else if code.symmetric {
		b.whole = mem.matrix(triangle(p.generators), triangle(p.generators))
	}
	if f.Pairs {
		b.pairs = newPairs(mem, b, scale)
	}
	return b
}

func (b *batch) rows(first, count int) []float64 { return b.work.Row(first, count*b.work.Stride) }

func (b *batch) view(data []float64) kernel.Matrix {
	return kernel.Matrix{Data: data, Stride: b.work.Stride}
}

func (b *batch) fill(row int, value float64) { fill(b.rows(row, 1), value) }

func (b *batch) dot(x, y []float64) float64 {
	sum := 0.0
	for i := range b.pattern.size {
		for j := range i + 1 {
			part := kernel.Dot(b.view(x).Row(packed(i, j), b.count), b.view(y).Row(packed(i, j), b.count))
			sum += part
			if j < i {
				sum += part
			}
		}
	}
	return sum
}

func (b *batch) apply(dst, y []float64) {
	p := b.pattern
	for e, product := range p.product {
		gather(b.moments.Row(e, p.generators), y, p.index[product])
	}
	kernel.Mul(b.applied, b.moments.Times(1), b.columns, len(p.product), b.count, p.generators)
	copy(dst, b.applied.Data)
}

func gather(dst, y []float64, index kernel.Index) {
	for a, at := range index.At() {
		dst[a] = y[at]
	}
}

func (b *batch) addAdjoint(sum, z []float64) {
	p := b.pattern
	copy(b.applied.Data, z)
	kernel.Mul(b.moments, b.applied.Times(1), b.weights, len(p.product), p.generators, b.count)
	for i := range p.size {
		for j := range i + 1 {
			e := packed(i, j)
			copies := 2.0
			if i == j {
				copies = 1
			}
			kernel.Scatter(sum, p.index[p.product[e]], copies, b.moments.Row(e, p.generators))
		}
	}
}

// factor factorises x + step·dx, and reports whether every block is positive definite.
func (b *batch) factor(x, dx []float64, step float64) bool {
	trial := b.rows(b.code.trial, triangle(b.pattern.size))
	copy(trial, x)
	if step != 0 {
		kernel.Axpy(trial, step, dx)
	}
	b.code.factor.Run(b.work)
	for i := range b.pattern.size {
		for _, pivot := range b.view(trial).Row(packed(i, i), b.count) {
			if !(pivot > 0) {
				return false
			}
		}
	}
	return true
}

func (b *batch) invert() bool {
	definite := b.factor(b.s, nil, 0)
	b.code.invert.Run(b.work)
	return definite
}

func (b *batch) target(tau float64) {
	b.fill(b.code.tau, tau)
	b.code.target.Run(b.work)
}

func (b *batch) keepCorrection() { b.code.correct.Run(b.work) }

func (b *batch) reach(x, dx []float64, limit, precision float64) float64 {
	return search(limit, precision, func(step float64) bool { return b.factor(x, dx, step) })
}

// addSchur adds Σ_k (w[k]·w[k]') ⊗ Q[k], where Q[k] is block k's Schur matrix over the products. The sum over k is
// one matrix product, in which the pairs share.
func (b *batch) addSchur(h kernel.Matrix) {
	b.code.schur.Run(b.work)
	q := b.work.From(b.code.kronecker, 0)
	if b.pairs != nil {
		b.pairs.addKronecker(q)
	}
	switch {
	case b.count == 1:
		b.addSingleSchur(h, q)
	case b.code.symmetric:
		b.addSymmetricSchur(h, q)
	default:
		b.addChunkedSchur(h, q)
	}
}

func (b *batch) addChunkedSchur(h, q kernel.Matrix) {
	index := b.pattern.index
	rows := triangle(len(index))
	for first := range index {
		for second := range first + 1 {
			row := packed(first, second)
			if row%chunkRows == 0 {
				kernel.Mul(b.chunk, q.From(row, 0).Times(1), b.squares, min(chunkRows, rows-row), b.chunk.Stride, b.count)
			}
			kernel.ScatterSymmetric(h, index[first], index[second], halfIfSame(first, second), b.chunk.From(row%chunkRows, 0).Data)
		}
	}
}

// halfIfSame weighs the term of two products. One with itself counts half, since the Schur matrix is h + h'.
func halfIfSame(first, second int) float64 {
	if first == second {
		return 0.5
	}
	return 1
}

func (b *batch) appendMultiplier(dst []float64) []float64 {
	for k := range b.count {
		for e := range b.pattern.product {
			dst = append(dst, b.z[e*b.work.Stride+k])
		}
	}
	return dst
}
