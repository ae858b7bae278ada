package relax

import (
	"slices"

	"slue/internal/ground/geom"
)

// Proof is what a verified certificate shows: that the set is empty, or that e'He ≤ 1 on it.
type Proof struct {
	empty bool
	n     int
	h     []interval // T'·W·T / constant, square
}

func newProof(whitening, w []float64, constant float64) *Proof {
	n := geom.Side(w)
	p := &Proof{empty: constant < 0, n: n, h: make([]interval, n*n)}
	t := exactly(nil, whitening)
	weighted := make([]interval, n*n)
	for i, x := range w {
		addScaled(weighted[i/n*n:], exact(x).times(interval{1 / constant, epsilon / constant}), t[i%n*n:][:n])
	}
	for i, x := range t {
		addScaled(p.h[i%n*n:], x, weighted[i/n*n:][:n])
	}
	return p
}

// allowances are the shares by which a matrix is moved to the safe side, until rounding cannot hide that it is there.
var allowances = [...]float64{1e-9, 1e-7, 1e-5, 1e-3, 1e-2}

func (p *Proof) values() []float64 {
	h := make([]float64, len(p.h))
	for i := range h {
		h[i] = p.h[max(i/p.n, i%p.n)*p.n+min(i/p.n, i%p.n)].value
	}
	return h
}

// H is a verified matrix with e'He ≤ 1 on the set.
func (p *Proof) H() ([]float64, bool) {
	for _, allowance := range allowances {
		h := p.values()
		spare := make([]interval, triangle(p.n))
		for i := range h {
			h[i] *= 1 - allowance
			spare[packed(i/p.n, i%p.n)] = p.h[i].plus(exact(-h[i]))
		}
		if definite(spare, p.n) {
			return h, true
		}
	}
	return nil, false
}

// Shape is a verified shape matrix S for x = A·e, so that x'·inv(S)·x ≤ 1 on the set. A is given by its rows, which
// may be off by a few roundoffs of their largest entry; nil means the identity.
func (p *Proof) Shape(a [][]float64) ([]float64, bool) {
	n := p.n
	rounding := 32 * epsilon
	if a == nil {
		a = Select(n, 0, n)
		rounding = 0
	}
	inverse := p.values()
	if !geom.InvertDefinite(inverse) {
		return nil, false
	}
	// S ⪰ A·inv(H)·A' exactly when [H A'; A S] ⪰ 0.
	k := len(a)
	joined := make([]interval, triangle(n+k))
	least := make([]float64, k*k)
	for i, x := range p.h {
		joined[packed(i/n, i%n)] = x
	}
	for i, row := range a {
		largest := max(slices.Max(row), -slices.Min(row))
		for c, x := range row {
			joined[packed(n+i, c)] = interval{x, rounding * largest}
			if x == 0 {
				continue
			}
			for j := range i + 1 {
				for e, y := range a[j] {
					least[i*k+j] += x * inverse[c*n+e] * y
				}
			}
		}
	}
	shape := make([]float64, k*k)
	for _, allowance := range allowances {
		for i := range k {
			for j := range i + 1 {
				x := least[i*k+j] * (1 + allowance)
				shape[i*k+j], shape[j*k+i] = x, x
				joined[packed(n+i, n+j)] = exact(x)
			}
		}
		if definite(joined, n+k) {
			return shape, true
		}
	}
	return nil, false
}

// Select is the rows that pick count of n coordinates, starting at from.
func Select(n, from, count int) [][]float64 {
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = make([]float64, n)
		rows[i][from+i] = 1
	}
	return rows
}
