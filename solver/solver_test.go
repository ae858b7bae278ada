package solver

import (
	"context"
	"math"
	"slices"
	"testing"
)

// interval is the order-2 relaxation of a set on the line: y holds the moments of x up to degree 4.
func interval(faces []float64, pairs bool) *Problem {
	return &Problem{
		Scale: []float64{1, 1, 1, 1, 1},
		Families: []Family{
			{Pattern: NewPattern(3, []int{0, 1, 2, 2, 3, 4}, [][]int{{0}, {1}, {2}, {3}, {4}}), Weights: []float64{1}},
			{Pattern: NewPattern(2, []int{0, 1, 2}, [][]int{{0, 1, 2}, {1, 2, 3}, {2, 3, 4}}), Weights: faces, Pairs: pairs},
		},
	}
}

func solve(t *testing.T, p *Problem) (*Solver, Dual) {
	t.Helper()
	var s Solver
	var d Dual
	s.Reset(p)
	if status := s.Run(t.Context(), 1e-8, 5e-9); status != Solved {
		t.Fatalf("not solved after %d iterations", s.Iterations())
	}
	s.Dual(&d)
	return &s, d
}

func TestLinearCostFindsAPolynomialsMinimum(t *testing.T) {
	// x⁴ - 2x² + x on [0, 2] has its least value at an end, or where 4x³ - 4x + 1 = 0.
	p := interval([]float64{0, 2, -1}, false)
	p.Cost = []float64{0, -1, 2, 0, -1}
	s, d := solve(t, p)
	x := s.Y()[1]
	if math.Abs(4*x*x*x-4*x+1) > 1e-3 || math.Abs(d.Level+x*x*x*x-2*x*x+x) > 1e-6 || d.Level < 0.07 {
		t.Errorf("x = %g, with the constant %g", x, d.Level)
	}
}

func TestPairsBoundWhatTheirFactorsAloneDoNot(t *testing.T) {
	// -1 ≤ x ≤ 3, with a third row for x² ≤ 100.
	p := interval([]float64{1, 1, 0, 3, -1, 0, 100, 0, -1}, true)
	p.Volume = [][]float64{{0, 0, 1, 0, 0}}
	if _, d := solve(t, p); math.Abs(d.Level/d.W[0]-9) > 1e-5 || len(d.Pairs[1]) != 3 {
		t.Errorf("x² ≤ %g, want 9", d.Level/d.W[0])
	}
}

func TestTiesAreKept(t *testing.T) {
	// With x⁴ = 2x² + 8, the set is ±2.
	p := interval([]float64{100, 0, -1}, false)
	p.Ties = [][]Term{{{0, 8}, {2, 2}}}
	p.Cost = []float64{0, 1, 0, 0, 0}
	if s, d := solve(t, p); math.Abs(d.Level-2) > 1e-6 || math.Abs(s.Y()[4]-16) > 1e-5 {
		t.Errorf("constant %g, y %v", d.Level, s.Y())
	}
}

func TestInfeasibleAndInterrupted(t *testing.T) {
	p := interval([]float64{1, 0, -1, -2, 1, 0}, true)
	p.Volume = [][]float64{{0, 0, 1, 0, 0}}
	var s Solver
	s.Reset(p)
	if status := s.Run(t.Context(), 1e-3, 1e-3); status != Infeasible {
		t.Error("|x| ≤ 1 and x ≥ 2 were not found infeasible")
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	s.Reset(p)
	if status := s.Run(ended, 1e-3, 1e-3); status != Interrupted {
		t.Error("an ended context did not stop the solver")
	}
}

func TestAReusedWorkspaceGivesTheSameAnswerAndIterationsAllocateNothing(t *testing.T) {
	p := interval([]float64{1, 1, 0, 3, -1, 0, 100, 0, -1}, true)
	p.Volume = [][]float64{{0, 0, 1, 0, 0}}
	s, _ := solve(t, p)
	want := slices.Clone(s.Y())
	ctx := t.Context()
	setUp := testing.AllocsPerRun(3, func() { s.Reset(p) })
	if all := testing.AllocsPerRun(3, func() { s.Reset(p); s.Run(ctx, 1e-8, 5e-9) }); all != setUp {
		t.Errorf("%g allocations, of which %g are in Reset", all, setUp)
	}
	if !slices.Equal(s.Y(), want) {
		t.Errorf("got %v, then %v", want, s.Y())
	}
}

// A slightly wrong Schur matrix still converges, only more slowly. With the right one, a whole step leaves no dual residual.
func TestAWholeStepMakesTheDualFeasible(t *testing.T) {
	linear := interval(nil, false)
	linear.Families[1] = Family{Pattern: NewPattern(2, []int{0, 1, 2}, [][]int{{0, 1}, {1, 2}, {2, 3}}), Weights: []float64{1, 1, 3, -1}}
	for name, p := range map[string]*Problem{
		"an unsymmetric pattern":  linear,
		"a single block":          interval([]float64{0, 2, -1}, false),
		"a hosted moment block":   interval([]float64{1, 1, 0, 3, -1, 0, 100, 0, -1}, false),
		"the same, and its pairs": interval([]float64{1, 1, 0, 3, -1, 0, 100, 0, -1}, true),
	} {
		p.Volume = [][]float64{{0, 0, 1, 0, 0}}
		p.Residual = 1
		var s Solver
		// Any gap will do, so Run takes one step, which leaves the diagonal start.
		s.Reset(p)
		s.Run(t.Context(), math.Inf(1), 5e-9)
		if !s.linearise() {
			t.Fatalf("%s: the Schur matrix is not definite", name)
		}
		s.direction(0.1, 1)
		residual := make([]float64, len(p.Scale))
		for _, c := range s.all {
			c.addAdjoint(residual, c.state().z)
			c.addAdjoint(residual, c.state().dz)
		}
		if largest := max(slices.Max(residual[1:]), -slices.Min(residual[1:])); !(largest < 1e-9) {
			t.Errorf("%s: the residual is %v", name, residual[1:])
		}
	}
}

func TestALooserResidualStopsSooner(t *testing.T) {
	steps := func(residual float64) int {
		p := interval([]float64{1, 1, 0, 3, -1, 0, 100, 0, -1}, true)
		p.Volume = [][]float64{{0, 0, 1, 0, 0}}
		p.Residual = residual
		var s Solver
		s.Reset(p)
		if status := s.Run(t.Context(), 1e3, 1e-3); status != Solved {
			t.Fatal("not solved")
		}
		return s.Iterations()
	}
	if loose, usual := steps(0.9), steps(0); loose >= usual {
		t.Errorf("%d steps, against the usual %d", loose, usual)
	}
}
