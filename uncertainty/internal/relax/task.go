package relax

import (
	"context"

	"slue/internal/ground/geom"
)

// Task is a relaxation of a set about a centre, with all that its proofs have shown so far.
type Task struct {
	Centre geom.Pose
	Order  int
	// Plain is the paper's order 1. On boxes it asks E[face] ≥ 0 in place of E[face·q·q'] ⪰ 0.
	Plain bool
	// Iterations counts the solver's, over all proofs.
	Iterations int

	set          Set
	substitution substitution
	// quadratics are the set's at each order. They are kept, since their work grows with a fit set's rows.
	quadratics [len(rings)][]interval

	// capSquared is the proved limit on |ρ|², or zero.
	capSquared float64
	// firstJoint is order 1's proof of Joint, from which Raise takes the limit.
	firstJoint *Proof
	limit      limit
}

// NewTask starts at order 1.
func NewTask(set Set, centre geom.Pose) (*Task, error) {
	substitution, err := set.substitution(centre)
	if err != nil {
		return nil, err
	}
	return &Task{Centre: centre, Order: 1, set: set, substitution: substitution}, nil
}

// Cap gives an angle that no pose of the set is turned beyond. A set whose relaxation is loose without one proves it
// here, and later proofs take it as a constraint. For any other set it is π.
func (t *Task) Cap(ctx context.Context) (float64, error) { return t.set.proveCap(ctx, t) }
