package relax

import (
	"context"

	"slue/internal/ground/geom"
)

// Set is a kind of pose set: Boxes or a FitSet. It only describes the set. What has been proved of it lies in a Task,
// so one set may serve several.
type Set interface {
	// substitution whitens the set, as seen from a centre.
	substitution(centre geom.Pose) (substitution, error)
	// faces are the set's constraints that are linear in the generators, as rows on a table of the model's.
	faces(m *model, t *Task) (*table, []interval)
	// quadratics are its other constraints, as rows on m.quadratics, or nil.
	quadratics(m *model) []interval
	// firstAttempt is the one that takes fewest steps at order 1: the looser the relaxation, the wider.
	firstAttempt(t *Task) attempt
	// proveCap is Task.Cap.
	proveCap(ctx context.Context, t *Task) (float64, error)
}
