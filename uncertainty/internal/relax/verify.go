package relax

import (
	"errors"
	"math"

	"slue/internal/ground/geom"
	"slue/solver"
)

// A certificate claims that on the unit sphere of q̂, for some constant,
//
//	Σ (T·summand)'·W·(T·summand) + Σ constraint·basis'·Z·basis + Σ λ·face·face = constant,
//
// with W and every Z positive definite and every λ ≥ 0. On the set, the first sum is then at most the constant.
type certificate struct {
	solver.Dual
	whitening []float64 // T
}

var (
	errMultiplier = errors.New("a multiplier is not positive")
	errResidual   = errors.New("the certificate's residual is too large")
)

// verify checks a certificate against the model, in interval arithmetic. The solver had only a rounded copy of that, and
// nothing is taken from it on trust, not even the constant. A negative constant proves that the set is empty.
func (m *model) verify(summands [][]form, c *certificate) (*Proof, error) {
	n := len(summands[0])
	w := exactly(nil, c.W)
	if !definite(w, n) {
		return nil, errMultiplier
	}

	sum := make([]interval, len(m.monomials))
	square := unpack(c.W, n)
	var whitened, weighted []form
	for _, summand := range summands {
		whitened = m.combined(whitened, c.whitening, summand)
		weighted = m.combined(weighted, square, whitened)
		for i := range whitened {
			m.addProduct(sum, &whitened[i], &weighted[i])
		}
	}
	for i, f := range m.families {
		// The moment matrix's multiplier is tested last, once it holds the residual.
		if i > 0 && !allDefinite(c.Blocks[i], f.table.size) {
			return nil, errMultiplier
		}
		f.addBlocks(sum, c.Blocks[i])
		if f.pairs {
			if !nonNegative(c.Pairs[i]) {
				return nil, errMultiplier
			}
			f.addPairs(sum, c.Pairs[i])
		}
	}
	for i, tie := range m.ties {
		for _, term := range tie {
			sum[term.Index] = sum[term.Index].plus(exact(term.Weight).times(sum[m.free()+i]))
		}
	}

	constant := math.Nextafter(sum[0].value+sum[0].radius, math.Inf(1))
	if !geom.Finite(constant) || constant == 0 || !m.absorbs(c.Blocks[0], sum) {
		return nil, errResidual
	}
	return newProof(c.whitening, square, constant), nil
}

// absorbs subtracts the coefficient of each monomial but the constant from an entry of z that stands for that
// monomial, which makes the identity exact. It reports whether z is still positive definite.
func (m *model) absorbs(z []float64, sum []interval) bool {
	type place struct {
		i, j int
		room float64
	}
	places := make([]place, len(sum))
	for i := range m.moment.size {
		for j := range i + 1 {
			at := m.moment.index[m.moment.product[packed(i, j)]][0]
			room := z[packed(i, i)] * z[packed(j, j)]
			if room > places[at].room {
				places[at] = place{i, j, room}
			}
		}
	}
	mended := exactly(nil, z)
	for at := 1; at < m.free(); at++ {
		p := places[at]
		if p.room == 0 {
			return false
		}
		mended[packed(p.i, p.j)] = mended[packed(p.i, p.j)].plus(exact(-1 / copies(p.i, p.j)).times(sum[at]))
	}
	return definite(mended, m.moment.size)
}

// copies is how often a packed entry stands in its matrix.
func copies(i, j int) float64 {
	if i == j {
		return 1
	}
	return 2
}

func (f *family) addBlocks(sum []interval, multipliers []float64) {
	t := f.table
	width := len(t.generators)
	row := make([]interval, width)
	for i := range t.size {
		for j := range i + 1 {
			clear(row)
			for k := range len(f.weights) / width {
				addScaled(row, exact(copies(i, j)*multipliers[k*len(t.product)+packed(i, j)]), f.weights[k*width:][:width])
			}
			for a, at := range t.index[t.product[packed(i, j)]] {
				sum[at] = sum[at].plus(row[a])
			}
		}
	}
}

func (f *family) addPairs(sum []interval, multipliers []float64) {
	width := len(f.table.generators)
	partners := make([]interval, width)
	gram := make([]interval, width*width)
	for rest := f.weights; len(rest) > 0; rest = rest[width:] {
		clear(partners)
		for other := rest[width:]; len(other) > 0; other = other[width:] {
			addScaled(partners, exact(multipliers[0]), other[:width])
			multipliers = multipliers[1:]
		}
		for a, x := range rest[:width] {
			addScaled(gram[a*width:], x, partners)
		}
	}
	for a, index := range f.table.index {
		for b, at := range index {
			sum[at] = sum[at].plus(gram[a*width+b])
		}
	}
}

func nonNegative(multipliers []float64) bool {
	for _, multiplier := range multipliers {
		if !(multiplier >= 0) {
			return false
		}
	}
	return true
}

func allDefinite(blocks []float64, n int) bool {
	var block []interval
	for ; len(blocks) > 0; blocks = blocks[triangle(n):] {
		block = exactly(block[:0], blocks[:triangle(n)])
		if !definite(block, n) {
			return false
		}
	}
	return true
}

func exactly(dst []interval, values []float64) []interval {
	for _, x := range values {
		dst = append(dst, exact(x))
	}
	return dst
}

func unpack(values []float64, n int) []float64 {
	square := make([]float64, n*n)
	for i := range square {
		square[i] = values[packed(i/n, i%n)]
	}
	return square
}
