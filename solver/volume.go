package solver

import (
	"math"

	"slue/solver/internal/kernel"
)

// volumeBlock is G, whose entries are arbitrary sums over y.
type volumeBlock struct {
	block
	support           []int // the entries of y that G uses
	whole             bool
	identity, columns kernel.Index
	gathered          []float64

	rows, kronecker, weighted, schur kernel.Matrix
}

func newVolumeBlock(mem *arena, entries [][]float64) *volumeBlock {
	n := int(math.Sqrt(float64(2 * len(entries))))
	v := &volumeBlock{block: newBlock(mem, n, 1)}
	v.support = make([]int, 0, len(entries[0]))
	for at := range entries[0] {
		for _, entry := range entries {
			if entry[at] != 0 {
				v.support = append(v.support, at)
				break
			}
		}
	}
	// If it uses most of y, taking all lets its Schur term be added in place.
	v.whole = 2*len(v.support) > len(entries[0])
	if v.whole {
		v.support = v.support[:len(entries[0])]
		for at := range v.support {
			v.support[at] = at
		}
	}
	count, width := len(entries), len(v.support)
	v.rows, v.weighted = mem.matrix(count, width), mem.matrix(count, width)
	v.kronecker = mem.matrix(count, count)
	v.schur = mem.matrix(width, width)
	v.gathered = mem.vector(v.rows.Stride)
	positions := make([]int, count)
	for e, entry := range entries {
		positions[e] = e
		for c, at := range v.support {
			v.rows.Data[e*v.rows.Stride+c] = entry[at]
		}
	}
	v.identity = kernel.NewIndex(positions)
	v.columns = kernel.NewIndex(v.support)
	for i := range n {
		v.set(v.s, i, i, 1)
		v.set(v.z, i, i, 1)
	}
	return v
}

func (v *volumeBlock) apply(dst, y []float64) {
	for c, at := range v.support {
		v.gathered[c] = y[at]
	}
	for i := range v.n {
		for j := range i + 1 {
			v.set(dst, i, j, kernel.Dot(v.gathered, v.rows.From(packed(i, j), 0).Data))
		}
	}
}

func (v *volumeBlock) addAdjoint(sum, z []float64) {
	clear(v.gathered)
	for i := range v.n {
		for j, x := range v.view(z).Row(i, i+1) {
			if j < i {
				x *= 2
			}
			kernel.Axpy(v.gathered, x, v.rows.Row(packed(i, j), v.rows.Stride))
		}
	}
	for c, at := range v.support {
		sum[at] += v.gathered[c]
	}
}

func (v *volumeBlock) addSchur(h kernel.Matrix) {
	count, width := triangle(v.n), len(v.support)
	clear(v.kronecker.Data)
	v.addKronecker(v.kronecker, v.identity)
	k := v.kronecker
	for e := range count {
		for f, x := range k.Row(e, e+1) {
			k.Data[f*k.Stride+e] += x
		}
	}
	kernel.Mul(v.weighted, k.Times(1), v.rows, count, width, count)
	if v.whole {
		v.addHalfProduct(h)
		return
	}
	clear(v.schur.Data)
	v.addHalfProduct(v.schur)
	for c, at := range v.support {
		kernel.Scatter(h.Row(at, h.Stride), v.columns, 1, v.schur.Row(c, width))
	}
}

// addHalfProduct adds the symmetric rows'·weighted as the strips below its diagonal, and half of those on it.
func (v *volumeBlock) addHalfProduct(dst kernel.Matrix) {
	const strip = 12
	count, width := triangle(v.n), len(v.support)
	for j := 0; j < width; j += strip {
		end := min(j+strip, width)
		right := v.weighted.From(0, j)
		kernel.MulAdd(dst.From(j, j), v.rows.From(0, j).TransposedTimes(0.5), right, end-j, end-j, count)
		if end < width {
			kernel.MulAdd(dst.From(end, j), v.rows.From(0, end).TransposedTimes(1), right, width-end, end-j, count)
		}
	}
}

// target ignores τ: at the optimum G·W is I.
func (v *volumeBlock) target(float64) { v.block.target(1) }

// gap is G's share of the duality gap, which is zero when W is its inverse.
func (v *volumeBlock) gap() float64 {
	return v.dot(v.s, v.z) - float64(v.n) - v.logDet(v.s) - v.logDet(v.z)
}
