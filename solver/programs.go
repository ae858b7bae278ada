package solver

import (
	"sync"

	"slue/solver/internal/kernel"
)

// programs is the linear algebra of one small block, written out for kernel lanes. Each of the integers is the
// first row of a matrix in a batch's workspace.
type programs struct {
	once sync.Once
	n    int

	one, half, tau                                 int
	s, z, r, ds, dz, inverse, trial, lower, pivots int // symmetric or triangular, packed
	correction, left                               int // full
	kronecker, rows                                int

	factor, invert, target, correct, schur kernel.Program

	sources   [][]source
	symmetric bool
}

func (p *Pattern) compiled() *programs {
	c := &p.programs
	c.once.Do(func() {
		c.n = p.size
		c.reserve(1, &c.one, &c.half, &c.tau)
		c.reserve(triangle(c.n), &c.s, &c.z, &c.r, &c.ds, &c.dz, &c.inverse, &c.trial, &c.lower, &c.pivots)
		c.reserve(c.n*c.n, &c.correction, &c.left)
		c.reserve(kernel.Pad(triangle(len(p.index))), &c.kronecker)
		c.writeFactor()
		c.writeInvert()
		c.writeTarget()
		c.writeSchur(p)
		c.sources = p.sources()
		c.symmetric = p.symmetric()
	})
	return c
}

// reserve gives so many rows of the workspace to each of some matrices.
func (c *programs) reserve(rows int, matrices ...*int) {
	for _, first := range matrices {
		*first = c.rows
		c.rows += rows
	}
}

// terms lists term(k) for from ≤ k < to.
func terms(from, to int, term func(k int) kernel.Term) []kernel.Term {
	var list []kernel.Term
	for k := from; k < to; k++ {
		list = append(list, term(k))
	}
	return list
}

// writeFactor factorises trial as L·D·L'. It leaves L·D in trial, L in lower and inv(D) in pivots.
func (c *programs) writeFactor() {
	for j := range c.n {
		// The first column has none before it to subtract.
		if j > 0 {
			for i := j; i < c.n; i++ {
				c.factor.Sum(c.trial+packed(i, j), []kernel.Term{{c.trial + packed(i, j), c.one}},
					terms(0, j, func(k int) kernel.Term { return kernel.Term{c.trial + packed(i, k), c.lower + packed(j, k)} }))
			}
		}
		c.factor.Reciprocal(c.pivots+j, c.trial+packed(j, j))
		for i := j + 1; i < c.n; i++ {
			c.factor.Sum(c.lower+packed(i, j), []kernel.Term{{c.trial + packed(i, j), c.pivots + j}}, nil)
		}
	}
}

// writeInvert finds the inverse from the factors, by Takahashi's recurrence.
func (c *programs) writeInvert() {
	for j := c.n - 1; j >= 0; j-- {
		for i := c.n - 1; i >= j; i-- {
			var diagonal []kernel.Term
			if i == j {
				diagonal = []kernel.Term{{c.pivots + j, c.one}}
			}
			c.invert.Sum(c.inverse+packed(i, j), diagonal,
				terms(j+1, c.n, func(k int) kernel.Term { return kernel.Term{c.inverse + packed(i, k), c.lower + packed(k, j)} }))
		}
	}
}

func (c *programs) writeTarget() {
	n := c.n
	product := func(a, b, i, j int) []kernel.Term {
		return terms(0, n, func(k int) kernel.Term { return kernel.Term{a + packed(i, k), b + packed(k, j)} })
	}
	for i := range n {
		for j := range n {
			c.correct.Sum(c.correction+i*n+j, product(c.dz, c.ds, i, j), nil)
			var centring []kernel.Term
			if i == j {
				centring = []kernel.Term{{c.tau, c.one}}
			}
			c.target.Sum(c.left+i*n+j, centring, append(product(c.z, c.ds, i, j), kernel.Term{c.correction + i*n + j, c.one}))
		}
	}
	timesInverse := func(i, j int) []kernel.Term {
		return terms(0, n, func(k int) kernel.Term { return kernel.Term{c.left + i*n + k, c.inverse + packed(k, j)} })
	}
	for i := range n {
		for j := range i {
			at := c.dz + packed(i, j)
			c.target.Sum(at, append(timesInverse(i, j), timesInverse(j, i)...), nil)
			c.target.Sum(at, []kernel.Term{{at, c.half}}, nil)
		}
		c.target.Sum(c.dz+packed(i, i), timesInverse(i, i), nil)
	}
}

// writeSchur sums inv(S)[i,k]·Z[j,l] over the entries (i,j) of one product and (k,l) of another.
func (c *programs) writeSchur(p *Pattern) {
	entries := make([][][2]int, len(p.index))
	for i := range c.n {
		for j := range c.n {
			at := p.product[packed(i, j)]
			entries[at] = append(entries[at], [2]int{i, j})
		}
	}
	var sum []kernel.Term
	for first := range entries {
		for second := range first + 1 {
			sum = sum[:0]
			for _, e := range entries[first] {
				for _, f := range entries[second] {
					sum = append(sum, kernel.Term{c.inverse + packed(e[0], f[0]), c.z + packed(e[1], f[1])})
				}
			}
			c.schur.Sum(c.kronecker+packed(first, second), sum, nil)
		}
	}
}
