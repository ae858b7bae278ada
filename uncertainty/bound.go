package uncertainty

import (
	"cmp"
	"context"
	"errors"

	"slue/internal/ground/geom"
	"slue/uncertainty/internal/relax"
)

// Bound holds every pose of the set, if its Status is OK. Its parts all hold at once.
type Bound struct {
	Status Status
	Reason string
	Centre Pose
	// Shape is over (d, ρ). The paper's form leaves it zero.
	Shape [36]float64
	// H is the paper's form: e'He ≤ 1. At order 1, e is (vec(R - R̄), d) with R stacked by columns. Above, it is
	// (q - q̄, d), where q̄ is Quaternion, and q·q̄ ≥ 0.
	H []float64
	// Quaternion is R̄'s (w, x, y, z), with w ≥ 0. It is set with H above order 1: at a half turn, R̄ does not tell its sign.
	Quaternion [4]float64
	// Translation is over d.
	Translation [9]float64
	// Rotation is over ρ, but over axis·sin(angle) in the paper's form at order 1.
	Rotation [9]float64
	MaxAngle float64
	// Order is the highest that was solved. It is below the one asked for if that ran out of time or failed.
	Order      int
	Iterations int
}

func noBound(status Status, reason string) Bound { return Bound{Status: status, Reason: reason} }

// Contains reports whether a pose is inside the joint ellipsoid.
func (b *Bound) Contains(p Pose) bool {
	if b.Status != OK {
		return false
	}
	if b.H == nil {
		e := geom.Offset(b.Centre, p)
		return geom.SquaredDistance(b.Shape[:], e[:]) <= 1
	}
	e := paperCoordinates(b.Order, b.Centre, p)
	sum := 0.0
	for i, x := range b.H {
		sum += e[i/len(e)] * x * e[i%len(e)]
	}
	return sum <= 1
}

// Solve bounds a problem's pose set. It is safe for concurrent use.
//
// If ctx ends first, the answer is a larger verified bound or Failed.
func Solve(ctx context.Context, p Problem, o Options) Bound {
	set, err := p.read(o)
	if r, ok := errors.AsType[refusal](err); ok {
		return noBound(r.status, r.reason)
	}
	if err != nil {
		return noBound(Invalid, err.Error())
	}
	// Adding a far origin rounds the centre. Going back from the sum centres the bound on the pose that is published.
	task, err := relax.NewTask(set.Set, Pose{R: set.centre.R, T: geom.Sub(set.centre.T, set.origin)})
	if err != nil {
		return noBound(Failed, cmp.Or(set.seemsEmpty, err.Error()))
	}

	var b Bound
	if set.seemsEmpty != "" {
		b = search{task}.confirmEmpty(ctx, set.seemsEmpty)
	} else {
		b = search{task}.answer(ctx, o)
	}
	b.Centre = set.centre
	b.Iterations = task.Iterations
	return b
}
