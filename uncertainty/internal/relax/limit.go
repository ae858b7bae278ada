package relax

import (
	"context"
	"math"

	"slue/internal/ground/geom"
)

// RoundUp covers the rounding of an eigenvalue or an angle.
const RoundUp = 1 + 1e-12

// MaxAngle is the largest turn in an ellipsoid over ρ.
func MaxAngle(rotation geom.Mat) float64 {
	return geom.AngleOfChord(geom.LongestAxis(rotation) * RoundUp)
}

// JointFactor is the most that e'He can be on the set, for order 1's Joint proof and its marginal's MaxAngle. That
// proof has w on its mixed terms, which costs this factor and no more (docs/method.md).
func JointFactor(maxAngle float64) float64 { return 2 / (1 + math.Cos(maxAngle/2)) * RoundUp }

// A limit says that e'·h·e ≤ ceiling on the set, for e = (d, ρ). It is order 1's bound, which the higher orders need.
// Without it the moments of d⁴ are free, no certificate is strictly inside its cone, and none would survive rounding.
type limit struct {
	h       []float64
	ceiling float64
}

// Raise goes up one order. From order 1, it first proves the Joint objective if that has not been done.
func (t *Task) Raise(ctx context.Context) error {
	if t.Order == 1 {
		if t.firstJoint == nil {
			if _, err := t.Prove(ctx, Joint); err != nil {
				return err
			}
		}
		h, hasH := t.firstJoint.H()
		shape, hasShape := t.firstJoint.Shape(nil)
		if !hasH || !hasShape {
			return ErrRounding
		}
		t.limit = limit{h, JointFactor(MaxAngle(geom.Block([36]float64(shape), 3, 3)))}
	}
	t.Order++
	return nil
}

// limitConstraint is ceiling - e'·h·e.
func (m *model) limitConstraint(l limit) []interval {
	e := append(m.shift[:], m.doubled(m.turn[1:])...)
	var ceiling form
	m.add(&ceiling, exact(l.ceiling), &m.one)
	return m.quadratic(m.limit, &ceiling, &m.one, e, m.combined(nil, l.h, e))
}
