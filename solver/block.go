package solver

import (
	"math"

	"slue/solver/internal/kernel"
)

// block is one dense semidefinite constraint. The types that embed it say how it depends on y.
type block struct {
	iterate
	n                    int
	inverse, left, right kernel.Matrix
	line                 []float64 // a packed matrix
}

func newBlock(mem *arena, n int, weight float64) block {
	return block{
		iterate: newIterate(mem, kernel.Pad(n)*kernel.Pad(n), n, weight),
		n:       n, inverse: mem.matrix(n, n), left: mem.matrix(n, n), right: mem.matrix(n, n),
		line: mem.vector(triangle(n) + kernel.Tile),
	}
}

func (b *block) view(data []float64) kernel.Matrix {
	return kernel.Matrix{Data: data, Stride: b.left.Stride}
}

func (b *block) set(data []float64, i, j int, value float64) {
	data[i*b.left.Stride+j], data[j*b.left.Stride+i] = value, value
}

func (b *block) invert() bool {
	copy(b.left.Data, b.s)
	if !kernel.Cholesky(b.left, b.n) {
		return false
	}
	kernel.Invert(b.inverse, b.left, b.right, b.n)
	return true
}

func (b *block) target(tau float64) {
	n := b.n
	stride := b.left.Stride
	copy(b.left.Data, b.correction)
	kernel.MulAdd(b.left, b.view(b.z).Times(1), b.view(b.ds), n, n, n)
	for i := range n {
		b.left.Data[i*stride+i] -= tau
	}
	kernel.Mul(b.right, b.left.Times(-0.5), b.inverse, n, n, n)
	for i := range n {
		for j, x := range b.right.Row(i, i+1) {
			b.set(b.dz, i, j, x+b.right.Data[j*stride+i])
		}
	}
}

func (b *block) keepCorrection() {
	kernel.Mul(b.view(b.correction), b.view(b.dz).Times(1), b.view(b.ds), b.n, b.n, b.n)
}

func (b *block) reach(x, dx []float64, limit, precision float64) float64 {
	return search(limit, precision, func(step float64) bool {
		copy(b.left.Data, x)
		kernel.Axpy(b.left.Data, step, dx)
		return kernel.Cholesky(b.left, b.n)
	})
}

func (b *block) logDet(x []float64) float64 {
	copy(b.left.Data, x)
	if !kernel.Cholesky(b.left, b.n) {
		return math.Inf(-1)
	}
	sum := 0.0
	for i := range b.n {
		sum += 2 * math.Log(b.left.Data[i*b.left.Stride+i])
	}
	return sum
}

func (b *block) appendMultiplier(dst []float64) []float64 {
	for i := range b.n {
		dst = append(dst, b.view(b.z).Row(i, i+1)...)
	}
	return dst
}

// addKronecker adds half of <E_e, Z·E_f·inv(S)> to h[at[e]][at[f]], for packed entries e and f and their symmetric
// unit matrices E. Each pair of entries is visited once, so the whole is h + h'.
func (b *block) addKronecker(h kernel.Matrix, at kernel.Index) {
	z := b.view(b.z)
	size := b.left.Stride
	for i := range b.n {
		for j := range i + 1 {
			e := packed(i, j)
			kernel.Cross(b.line, z.Row(i, size), z.Row(j, size), b.inverse.Row(i, size), b.inverse.Row(j, size), i+1)
			b.line[e] /= 2
			kernel.Scatter(h.Row(int(at.At()[e]), h.Stride), at, halfIfSame(i, j), b.line[:e+1])
		}
	}
}

// momentBlock is a block whose entries are entries of y.
type momentBlock struct {
	block
	at kernel.Index
	// hosted says that a batch adds the Schur term.
	hosted bool
}

func newMomentBlock(mem *arena, p *Pattern, scale []float64) *momentBlock {
	b := &momentBlock{block: newBlock(mem, p.size, momentWeight), at: p.first}
	for i := range b.n {
		size := momentStart * scale[b.at.At()[packed(i, i)]]
		b.set(b.s, i, i, size)
		b.set(b.z, i, i, b.weight/size)
	}
	return b
}

func (b *momentBlock) apply(dst, y []float64) {
	for i := range b.n {
		for j, at := range b.at.At()[triangle(i):][:i+1] {
			b.set(dst, i, j, y[at])
		}
	}
}

func (b *momentBlock) addAdjoint(sum, z []float64) {
	for i := range b.n {
		at := b.at.At()[triangle(i):][:i+1]
		row := b.view(z).Row(i, i+1)
		for j, x := range row[:i] {
			sum[at[j]] += 2 * x
		}
		sum[at[i]] += row[i]
	}
}

func (b *momentBlock) addSchur(h kernel.Matrix) {
	if !b.hosted {
		b.addKronecker(h, b.at)
	}
}
