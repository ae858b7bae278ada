package solver

import "slue/solver/internal/kernel"

// schur is the Newton system H·dy = rhs over the free entries of y, with H = A*(Z·A(·)·inv(S)).
type schur struct {
	ties [][]Term
	free int // y[1:free] are the unknowns
	// half is over all of y, and H is half + half', so that a constraint may add each term on either side.
	half, factor kernel.Matrix
	padded       []float64
}

func newSchur(mem *arena, p *Problem) schur {
	n := len(p.Scale)
	free := n - len(p.Ties)
	// The unknowns start at (1, 1), and need their padding from there.
	side := max(n, 1+kernel.Pad(free-1))
	return schur{ties: p.Ties, free: free, half: mem.matrix(side, side), factor: mem.matrix(free-1, free-1), padded: mem.vector(kernel.Pad(free - 1))}
}

// tie sets the tied entries of y from the others.
func (h *schur) tie(y []float64) {
	for i, tie := range h.ties {
		sum := 0.0
		for _, term := range tie {
			sum += term.Weight * y[term.Index]
		}
		y[h.free+i] = sum
	}
}

// fold is the adjoint of tie: it moves the coefficients of tied entries onto the others.
func (h *schur) fold(coefficients []float64) {
	for i, tie := range h.ties {
		x := coefficients[h.free+i]
		for _, term := range tie {
			coefficients[term.Index] += term.Weight * x
		}
	}
}

// factorise reports whether H could be factorised.
func (h *schur) factorise() bool {
	h.foldMatrix()
	// Near the optimum, rounding can leave H indefinite. A slightly heavier diagonal still gives a usable step.
	for _, extra := range [...]float64{0, 1e-14, 1e-12, 1e-10} {
		kernel.AddTranspose(h.factor, h.half.From(1, 1), h.free-1)
		for i := range h.free - 1 {
			h.factor.Data[i*h.factor.Stride+i] *= 1 + extra
		}
		if kernel.Cholesky(h.factor, h.free-1) {
			return true
		}
	}
	return false
}

// foldMatrix moves the tied rows and columns onto the others. H is half + half', so a tied column can join its row
// first, and rows are quick to add.
func (h *schur) foldMatrix() {
	stride := h.half.Stride
	for i := 1; i < h.free; i++ {
		for t, x := range h.half.Row(i, h.free+len(h.ties))[h.free:] {
			h.half.Data[(h.free+t)*stride+i] += x
		}
	}
	for t, tie := range h.ties {
		row := h.half.Row(h.free+t, stride)
		h.fold(row)
		for _, term := range tie {
			kernel.Axpy(h.half.Row(term.Index, stride), term.Weight, row[:h.free])
		}
	}
}

// solve turns a right-hand side over all of y into dy.
func (h *schur) solve(x []float64) {
	h.fold(x)
	copied := copy(h.padded, x[1:h.free])
	clear(h.padded[copied:])
	kernel.Solve(h.factor, h.padded)
	copy(x[1:h.free], h.padded)
	x[0] = 0
	h.tie(x)
}
