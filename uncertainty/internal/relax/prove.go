package relax

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"slue/solver"
)

type attempt struct{ width, gap float64 }

// attempts are tried in turn until one ends in a proof. The width multiplies the substitution's scale. The gap is
// in log det: 1e-3 is 0.05% in volume. The later gaps give up volume for multipliers further inside their cones, which
// sets that are nearly unbounded need.
var attempts = []attempt{{1, 1e-3}, {4, 1e-3}, {1, 0.3}, {4, 3}, {1, 20}, {16, 100}}

func (t *Task) attempts() []attempt {
	if t.Order > 1 {
		return attempts
	}
	return append([]attempt{t.set.firstAttempt(t)}, attempts...)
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
	return t.prove(ctx, objective, 0)
}

// prove may stop as soon as the duality gap is leastGap.
func (t *Task) prove(ctx context.Context, objective Objective, leastGap float64) (*Proof, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	proof, err := w.prove(ctx, t, objective, leastGap)
	if err != nil {
		return nil, err
	}
	if proof.empty {
		return nil, ErrEmpty
	}
	if t.Order == 1 && objective == Joint {
		t.firstJoint = proof
	}
	return proof, nil
}

func (w *workspace) prove(ctx context.Context, t *Task, objective Objective, leastGap float64) (proof *Proof, err error) {
	m := newModel(t)
	summands := m.summands(objective)
	for _, attempt := range t.attempts() {
		problem := m.problem(t.substitution.sizes(m.ring, attempt.width))
		whitening, ok := m.whitening(summands, problem.Scale)
		if !ok {
			return nil, errScaling
		}
		problem.Volume = m.volume(summands, whitening)
		w.last.whitening = whitening
		w.safe.whitening = whitening
		w.solver.Reset(problem)
		proof, err = w.run(ctx, m, summands, max(attempt.gap, leastGap))
		t.Iterations += w.solver.Iterations()
		if err == nil {
			return proof, nil
		}
		if err := ctx.Err(); err != nil {
			return nil, fmt.Errorf("stopped before a bound was verified: %w", err)
		}
	}
	return nil, fmt.Errorf("no certificate could be verified: %w", err)
}

func (w *workspace) run(ctx context.Context, m *model, summands [][]form, finalGap float64) (*Proof, error) {
	gap := min(safeMultiple*finalGap, max(finalGap, 1))
	haveSafe := false
	polish := 0
	for {
		status := w.solver.Run(ctx, gap, aimShare*finalGap)
		if status == solver.Solved && !haveSafe {
			w.solver.Dual(&w.safe.Dual)
			haveSafe = true
			gap = finalGap
			if !w.solver.Within(gap) {
				continue
			}
		}
		w.solver.Dual(&w.last.Dual)
		proof, err := m.verify(summands, &w.last)
		switch {
		case err == nil && proof.empty:
			return proof, nil
		case status == solver.Infeasible:
			// The residual may still be too large to prove it, so go on.
		case err != nil && status == solver.Solved && polish < polishSteps:
			polish++
		case err != nil && haveSafe:
			return m.verify(summands, &w.safe)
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
