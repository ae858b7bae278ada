package uncertainty

import (
	"cmp"
	"context"
	"errors"
	"math"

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

func refusal(status Status, reason string) Bound { return Bound{Status: status, Reason: reason} }

// Contains reports whether a pose is inside the joint ellipsoid.
func (b *Bound) Contains(p Pose) bool {
	if b.Status != OK {
		return false
	}
	if b.H == nil {
		e := geom.Offset(b.Centre, p)
		return geom.Level(b.Shape[:], e[:]) <= 1
	}
	e, level := paperCoordinates(b.Order, b.Centre, p), 0.0
	for i, x := range b.H {
		level += e[i/len(e)] * x * e[i%len(e)]
	}
	return level <= 1
}

// Solve bounds a problem's pose set. It is safe for concurrent use.
//
// If ctx ends first, the answer is a larger verified bound or Failed.
func Solve(ctx context.Context, p Problem, o Options) Bound {
	p, err := p.checked(o)
	if err != nil {
		return refusal(Invalid, err.Error())
	}
	var set *relax.Set
	var known Bound
	if p.Rows != nil {
		set, known = p.prepareFit()
	} else {
		set, known = p.prepareBoxes(o.Discs)
	}
	if set == nil {
		return known
	}
	task, err := relax.NewTask(set)
	if err != nil {
		return refusal(Failed, cmp.Or(known.Reason, err.Error()))
	}

	var b Bound
	if known.Status == Failed {
		b = search{task}.confirmEmpty(ctx, known.Reason)
	} else {
		b = search{task}.answer(ctx, o)
	}
	b.Centre, b.Iterations = known.Centre, task.Iterations
	return b
}

// search is the sequence of solves behind one bound.
type search struct{ *relax.Task }

// confirmEmpty is for a fit set in which no pose was found. A bound round it would be true, and of no use.
func (s search) confirmEmpty(ctx context.Context, reason string) Bound {
	if _, err := s.Cap(ctx); errors.Is(err, relax.ErrEmpty) {
		return refusal(Empty, reason)
	}
	return refusal(Failed, reason+", though the set could not be proved empty")
}

func (s search) answer(ctx context.Context, o Options) Bound {
	b, err := s.run(ctx, o)
	switch {
	case errors.Is(err, relax.ErrEmpty):
		return refusal(Empty, err.Error())
	case err != nil:
		return refusal(Failed, err.Error())
	}
	b.Status = OK
	return b
}

// run climbs the orders. Each higher one needs the first's bound, and falls back on the one before it.
func (s search) run(ctx context.Context, o Options) (b Bound, err error) {
	order, joint := max(o.Order, 1), s.tight
	if o.Paper {
		joint = s.paper
	}
	widest := math.Pi
	if s.Set.Fit != nil {
		// If no cap can be proved, the bound is merely looser.
		if chord, err := s.Cap(ctx); err == nil {
			widest = geom.AngleOfChord(chord * relax.RoundUp)
		}
	}
	s.Plain = o.Paper && order == 1
	if s.Plain {
		b, err = s.paper(ctx)
	} else {
		b, err = s.tight(ctx)
	}
	if err != nil {
		return b, err
	}
	for b.Order < order {
		var higher Bound
		if err = s.Raise(ctx); err == nil {
			higher, err = joint(ctx)
		}
		if errors.Is(err, relax.ErrEmpty) || err != nil && o.Paper && b.H == nil {
			return b, err
		}
		if err != nil {
			s.Order = b.Order
			break
		}
		b = smaller(b, higher)
	}
	b.MaxAngle = min(b.MaxAngle, widest)
	if o.Split {
		err = s.split(ctx, &b)
		return b, err
	}
	return b, nil
}

// smaller keeps the better of each part, so that an early stop or the solver's tolerance never loses ground. The
// paper's form stays whole, and takes nothing from the tight one.
func smaller(lower, higher Bound) Bound {
	if higher.H != nil {
		if lower.H != nil && geom.LogDet(lower.H) > geom.LogDet(higher.H) {
			lower.Order = higher.Order
			return lower
		}
		return higher
	}
	keepSmaller(higher.Shape[:], lower.Shape[:])
	keepSmaller(higher.Translation[:], lower.Translation[:])
	keepSmaller(higher.Rotation[:], lower.Rotation[:])
	higher.MaxAngle = min(higher.MaxAngle, lower.MaxAngle)
	return higher
}

func keepSmaller(shape, other []float64) {
	if geom.LogDet(other) < geom.LogDet(shape) {
		copy(shape, other)
	}
}

func (s search) tight(ctx context.Context) (Bound, error) {
	proof, err := s.Prove(ctx, relax.Joint)
	if err != nil {
		return Bound{}, err
	}
	shape, ok := proof.Shape(nil)
	if !ok {
		return Bound{}, relax.ErrRounding
	}
	b := Bound{Shape: [36]float64(shape), Order: s.Order}
	b.Translation, b.Rotation = geom.Block(b.Shape, 0, 0), geom.Block(b.Shape, 3, 3)
	b.MaxAngle = relax.MaxAngle(b.Rotation)
	if b.Order == 1 {
		factor := relax.JointFactor(b.MaxAngle)
		for i := range b.Shape {
			b.Shape[i] *= factor
		}
		for i := range 6 {
			b.Shape[7*i] *= 1 + 0x1p-48
		}
	}
	return b, nil
}

// split replaces each marginal by a bound on it alone. If that fails, the joint bound's marginal still holds.
func (s search) split(ctx context.Context, b *Bound) error {
	marginals := map[relax.Objective]*geom.Mat{relax.Translation: &b.Translation, relax.Rotation: &b.Rotation, relax.Sine: &b.Rotation}
	objectives := []relax.Objective{relax.Translation, relax.Rotation}
	if s.Plain {
		objectives[1] = relax.Sine
	}
	for _, objective := range objectives {
		proof, err := s.Prove(ctx, objective)
		if errors.Is(err, relax.ErrEmpty) {
			return err
		}
		if err != nil {
			continue
		}
		if shape, ok := proof.Shape(nil); ok {
			keepSmaller(marginals[objective][:], shape)
		}
	}
	if s.Plain {
		b.MaxAngle = angleOfSine(b.Rotation, b.MaxAngle)
	} else {
		b.MaxAngle = min(b.MaxAngle, relax.MaxAngle(b.Rotation))
	}
	return nil
}
