package relax

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"slue/solver"
)

type attempt struct{ width, gap float64 }

// attempts are tried in turn until one ends in a proof. The width multiplies the frame's scale. The gap is in
// log det: 1e-3 is 0.05% in volume. The later gaps give up volume for multipliers further inside their cones, which
// sets that are nearly unbounded need.
var attempts = []attempt{{1, 1e-3}, {4, 1e-3}, {1, 0.3}, {4, 3}, {1, 20}, {16, 100}}

// Order 1 starts with one of these, which take fewer steps: the looser the relaxation, the wider. A fit set gives up
// 0.1% of volume for that.
var (
	plainBoxes, tightBoxes = attempt{1.5, 1e-3}, attempt{0.6, 1e-3}
	uncapped, capped       = attempt{1, 1e-2}, attempt{0.35, 1e-2}
)

func (t *Task) attempts() []attempt {
	switch {
	case t.Order > 1:
		return attempts
	case t.Set.Fit == nil && t.Plain:
		return append([]attempt{plainBoxes}, attempts...)
	case t.Set.Fit == nil:
		return append([]attempt{tightBoxes}, attempts...)
	case t.capSquared == 0:
		return append([]attempt{uncapped}, attempts...)
	}
	return append([]attempt{capped}, attempts...)
}

const (
	// A certificate from this many times the gap is kept, in case rounding spoils the last one.
	safeMultiple = 50
	// The solver aims at this share of the gap, which leaves the multipliers room for the residual.
	aimShare = 0.5
	// At the gap, each further step shrinks the residual.
	polishSteps = 3
)

var (
	// ErrEmpty is given once it is proved that the set is empty.
	ErrEmpty = errors.New("no pose fits all the boxes, so some keypoint is outside its box")
	// ErrRounding is for a proof from which no matrix can be verified.
	ErrRounding = errors.New("the ellipsoid is too thin to be written down safely")

	errScaling = errors.New("the problem is too badly scaled")
)

type workspace struct {
	solver     solver.Solver
	last, safe certificate
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Prove solves for an objective and verifies the answer. If the context ends, the proof is of a larger ellipsoid, or
// there is none.
func (t *Task) Prove(ctx context.Context, objective Objective) (*Proof, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	t.objective = objective
	proof, iterations, err := w.prove(ctx, t)
	if t.Iterations += iterations; err == nil && proof.empty {
		return nil, ErrEmpty
	}
	if err == nil && t.Order == 1 && objective == Joint {
		t.firstJoint = proof
	}
	return proof, err
}

func (w *workspace) prove(ctx context.Context, t *Task) (proof *Proof, iterations int, err error) {
	m := newModel(t)
	parts := m.parts(t)
	for _, attempt := range t.attempts() {
		problem := m.problem(t.frame.sizes(m.ring, attempt.width))
		whitening, ok := m.whitening(parts, problem.Scale)
		if !ok {
			return nil, iterations, errScaling
		}
		problem.Volume, w.last.whitening, w.safe.whitening = m.volume(parts, whitening), whitening, whitening
		w.solver.Reset(problem)
		proof, err = w.run(ctx, m, parts, max(attempt.gap, t.leastGap))
		iterations += w.solver.Iterations()
		if err == nil {
			return proof, iterations, nil
		}
		if err := ctx.Err(); err != nil {
			return nil, iterations, fmt.Errorf("stopped before a bound was verified: %w", err)
		}
	}
	return nil, iterations, fmt.Errorf("no certificate could be verified: %w", err)
}

func (w *workspace) run(ctx context.Context, m *model, parts [][]form, finalGap float64) (*Proof, error) {
	gap, haveSafe, polish := min(safeMultiple*finalGap, max(finalGap, 1)), false, 0
	for {
		status := w.solver.Run(ctx, gap, aimShare*finalGap)
		if status == solver.Solved && !haveSafe {
			w.solver.Dual(&w.safe.Dual)
			gap, haveSafe = finalGap, true
			if !w.solver.Within(gap) {
				continue
			}
		}
		w.solver.Dual(&w.last.Dual)
		proof, err := m.verify(parts, &w.last)
		switch {
		case err == nil && proof.empty:
			return proof, nil
		case status == solver.Infeasible:
			// The residual may still be too large to prove it, so go on.
		case err != nil && status == solver.Solved && polish < polishSteps:
			polish++
		case err != nil && haveSafe:
			return m.verify(parts, &w.safe)
		case status == solver.Stalled && !haveSafe:
			return nil, errors.New("the solver stalled")
		default:
			return proof, err
		}
	}
}

func (m *model) problem(sizes []float64) *solver.Problem {
	p := &solver.Problem{Scale: sizes, Ties: m.ties}
	for _, f := range m.families {
		weights := make([]float64, len(f.weights))
		for i, w := range f.weights {
			weights[i] = w.value
		}
		p.Families = append(p.Families, solver.Family{Pattern: f.table.pattern, Weights: weights, Pairs: f.pairs})
	}
	return p
}
