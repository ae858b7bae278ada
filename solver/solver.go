package solver

import (
	"cmp"
	"context"
	"math"

	"slue/solver/internal/kernel"
)

// Status says why Run returned.
type Status int

// After any status, Dual gives the current dual point, and Run may be called again.
const (
	// Solved means that the duality gap is below the one asked for.
	Solved Status = iota
	// Infeasible means that Dual.Level is negative, which suggests that no y meets the constraints. It is given only
	// for problems with no Cost.
	Infeasible
	// Stalled means that rounding or the iteration limit stopped progress.
	Stalled
	// Interrupted means that the context ended.
	Interrupted
)

const (
	// A step goes this share of the way to the boundary: the least when it is short, the most when it is whole.
	leastShare, mostShare = 0.9, 0.99
	// The way to the boundary is found to within these factors.
	predictorPrecision, stepPrecision = 1.3, 1.03
	// The solver gives up after this many steps in a row that are all shorter than crawlStep.
	crawlLimit, crawlStep = 6, 0.05
	trustedStep           = 0.3
	// The corrector steps further than the predictor, and so meets this many times its curvature.
	curvatureWeight = 1.35

	shortestStep  = 1e-5
	maxIterations = 100
	// feasibleShare is the part of the starting residuals that may remain at a solution.
	feasibleShare = 1e-6
)

// Solver is a workspace, which grows to the largest problem that it has seen. The zero value is ready for Reset.
// It is not safe for concurrent use.
type Solver struct {
	mem      arena
	problem  *Problem
	schur    schur
	volume   *volumeBlock
	families []family
	cones    []cone // all but volume
	all      []cone
	degree   float64

	y, dy                []float64
	primalLeft, dualLeft float64 // the shares of the starting residuals that remain
	iterations, crawl    int
}

type family interface {
	cone
	addSchur(h kernel.Matrix)
	appendMultiplier(dst []float64) []float64
}

// Reset starts on a problem.
func (s *Solver) Reset(p *Problem) {
	s.mem.reset()
	*s = Solver{mem: s.mem, problem: p, families: s.families[:0], cones: s.cones[:0], all: s.all[:0], primalLeft: 1, dualLeft: 1}
	s.schur = newSchur(&s.mem, p)
	s.y, s.dy = s.mem.vector(len(p.Scale)), s.mem.vector(len(p.Scale))
	var moments *momentBlock
	for _, f := range p.Families {
		if len(f.Weights) == 1 && f.Weights[0] == 1 {
			moments = newMomentBlock(&s.mem, f.Pattern, p.Scale)
			s.families = append(s.families, moments)
			continue
		}
		b := newBatch(&s.mem, f, p.Scale)
		if moments != nil {
			b.host(moments)
		}
		s.families = append(s.families, b)
		// Pairs come first: their exact reach spares the blocks most trial factorisations.
		if f.Pairs {
			s.cones = append(s.cones, b.pairs)
		}
	}
	for _, f := range s.families {
		if f.state().degree > 0 {
			s.cones = append(s.cones, f)
		}
	}
	for _, c := range s.cones {
		it := c.state()
		s.degree += it.weight * float64(it.degree)
	}
	s.all = append(s.all, s.cones...)
	if p.Volume != nil {
		s.volume = newVolumeBlock(&s.mem, p.Volume)
		s.all = append(s.all, s.volume)
	}
	s.y[0] = 1
	s.schur.tie(s.y)
	for _, c := range s.all {
		it := c.state()
		c.apply(it.r, s.y)
		kernel.Axpy(it.r, -1, it.s)
	}
}

// Run takes at least one step, and iterates until the duality gap is at most gap. It aims no lower than floor, which
// is at most gap: a dual point that stays inside its cones is easier to verify.
func (s *Solver) Run(ctx context.Context, gap, floor float64) Status {
	for first := true; ; first = false {
		// Stop?
		product := s.complementarity(0, 0)
		switch {
		case !first && s.within(gap, product):
			return Solved
		case !first && s.looksInfeasible(product):
			return Infeasible
		case ctx.Err() != nil:
			return Interrupted
		case s.iterations == maxIterations || math.IsNaN(product):
			return Stalled
		}

		// Linearise: both directions share one factorisation.
		factorised := s.linearise()
		if !factorised {
			return Stalled
		}
		s.iterations++

		// Predict: how far would a step straight to the optimum get?
		s.direction(0, 1)
		primal, dual := s.reach(1, predictorPrecision)
		left := min(1, s.complementarity(primal, dual)/product)

		// Correct: aim at the central path, allowing for the predictor's curvature as far as it can be trusted. After
		// a short predictor, mend only as much of the residual as of the gap: that keeps the iterate central when the
		// problem is infeasible. G gets no correction, since it may still have to grow manyfold.
		trust := min(1, min(primal, dual)/trustedStep)
		mend := 1.0
		if trust < 1 {
			mend = 1 - left*left
		}
		for _, c := range s.cones {
			c.keepCorrection()
			correction := c.state().correction
			kernel.Axpy(correction, curvatureWeight*trust-1, correction)
		}
		s.direction(max(left*left*product, floor)/s.degree, mend)
		primal, dual = s.reach(1/mostShare, stepPrecision)
		s.crawl++
		if max(primal, dual) > crawlStep {
			s.crawl = 0
		}
		if s.crawl >= crawlLimit {
			return Stalled
		}
		share := leastShare + (mostShare-leastShare)*min(1, primal, dual)
		s.step(min(1, share*primal), min(1, share*dual), mend)
	}
}

// Within reports whether the current point is a solution to this gap, as Run judges it.
func (s *Solver) Within(gap float64) bool { return s.within(gap, s.complementarity(0, 0)) }

func (s *Solver) within(gap, product float64) bool {
	return max(s.primalLeft, s.dualLeft) <= cmp.Or(s.problem.Residual, feasibleShare) && product <= gap && product+s.volumeGap() <= gap
}

// linearise builds and factorises the Schur matrix.
func (s *Solver) linearise() bool {
	for _, c := range s.all {
		if !c.invert() {
			return false
		}
		clear(c.state().correction)
	}
	clear(s.schur.half.Data)
	for _, f := range s.families {
		f.addSchur(s.schur.half)
	}
	if s.volume != nil {
		s.volume.addSchur(s.schur.half)
	}
	return s.schur.factorise()
}

// direction finds the Newton step towards S·Z = τ·weight·I that also removes the dual residual,
// and this share of the primal one.
func (s *Solver) direction(tau, mend float64) {
	clear(s.dy)
	copy(s.dy, s.problem.Cost)
	for _, c := range s.all {
		it := c.state()
		clear(it.ds)
		kernel.Axpy(it.ds, mend, it.r)
		c.target(tau * it.weight)
		c.addAdjoint(s.dy, it.dz)
	}
	s.schur.solve(s.dy)
	for _, c := range s.all {
		it := c.state()
		c.apply(it.ds, s.dy)
		kernel.Axpy(it.ds, mend, it.r)
		c.target(tau * it.weight)
		kernel.Axpy(it.dz, -1, it.z)
	}
}

func (s *Solver) reach(limit, precision float64) (primal, dual float64) {
	primal, dual = limit, limit
	for _, c := range s.all {
		it := c.state()
		primal = c.reach(it.s, it.ds, primal, precision)
		dual = c.reach(it.z, it.dz, dual, precision)
	}
	return primal, dual
}

func (s *Solver) step(primal, dual, mend float64) {
	kernel.Axpy(s.y, primal, s.dy)
	for _, c := range s.all {
		it := c.state()
		kernel.Axpy(it.s, primal, it.ds)
		kernel.Axpy(it.z, dual, it.dz)
		kernel.Axpy(it.r, -primal*mend, it.r)
	}
	s.primalLeft *= 1 - primal*mend
	s.dualLeft *= 1 - dual
}

// complementarity is Σ <S, Z> after steps of these lengths.
func (s *Solver) complementarity(primal, dual float64) float64 {
	sum := 0.0
	for _, c := range s.cones {
		it := c.state()
		sum += c.dot(it.s, it.z)
		if primal > 0 || dual > 0 {
			sum += primal*c.dot(it.ds, it.z) + dual*c.dot(it.s, it.dz) + primal*dual*c.dot(it.ds, it.dz)
		}
	}
	return max(sum, 0)
}

func (s *Solver) volumeGap() float64 {
	if s.volume == nil {
		return 0
	}
	return s.volume.gap()
}

// looksInfeasible first tries Σ <A(y), Z>, which is the constant once the dual is feasible, and is cheaper.
func (s *Solver) looksInfeasible(product float64) bool {
	if s.problem.Cost != nil || s.primalLeft == 0 {
		return false
	}
	for _, c := range s.all {
		product += c.dot(c.state().r, c.state().z)
	}
	return product < 0 && s.constant() < 0
}

// constant is Dual.Level.
func (s *Solver) constant() float64 {
	clear(s.dy)
	copy(s.dy, s.problem.Cost)
	for _, c := range s.all {
		c.addAdjoint(s.dy, c.state().z)
	}
	s.schur.fold(s.dy)
	return s.dy[0]
}

// Iterations counts the steps since Reset.
func (s *Solver) Iterations() int { return s.iterations }

// Y is the current primal point, valid until the next Run or Reset.
func (s *Solver) Y() []float64 { return s.y }

// Dual copies the current dual point into d, reusing its memory.
func (s *Solver) Dual(d *Dual) {
	d.Level = s.constant()
	d.W = d.W[:0]
	if s.volume != nil {
		d.W = s.volume.appendMultiplier(d.W)
	}
	for len(d.Blocks) < len(s.families) {
		d.Blocks, d.Pairs = append(d.Blocks, nil), append(d.Pairs, nil)
	}
	d.Blocks, d.Pairs = d.Blocks[:len(s.families)], d.Pairs[:len(s.families)]
	for i, f := range s.families {
		d.Blocks[i] = f.appendMultiplier(d.Blocks[i][:0])
		d.Pairs[i] = d.Pairs[i][:0]
		if b, ok := f.(*batch); ok && b.pairs != nil {
			d.Pairs[i] = append(d.Pairs[i], b.pairs.z...)
		}
	}
}
