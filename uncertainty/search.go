package uncertainty

import (
	"context"
	"errors"
	"math"

	"slue/internal/ground/geom"
	"slue/uncertainty/internal/relax"
)

// search is the sequence of solves behind one bound.
type search struct{ *relax.Task }

// confirmEmpty is for a set in which no pose was found. A bound round it would be true, and of no use.
func (s search) confirmEmpty(ctx context.Context, reason string) Bound {
	if _, err := s.Cap(ctx); errors.Is(err, relax.ErrEmpty) {
		return noBound(Empty, reason)
	}
	return noBound(Failed, reason+", though the set could not be proved empty")
}

func (s search) answer(ctx context.Context, o Options) Bound {
	b, err := s.run(ctx, o)
	switch {
	case errors.Is(err, relax.ErrEmpty):
		return noBound(Empty, err.Error())
	case err != nil:
		return noBound(Failed, err.Error())
	}
	b.Status = OK
	return b
}

// run climbs the orders. Each higher one needs the first's bound, and falls back on the one before it.
func (s search) run(ctx context.Context, o Options) (b Bound, err error) {
	widest, err := s.Cap(ctx)
	if err != nil {
		// If no cap can be proved, the bound is merely looser.
		widest = math.Pi
	}
	order := max(o.Order, 1)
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
		higher, err := s.nextOrder(ctx, o.Paper)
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

func (s search) nextOrder(ctx context.Context, paper bool) (Bound, error) {
	if err := s.Raise(ctx); err != nil {
		return Bound{}, err
	}
	if paper {
		return s.paper(ctx)
	}
	return s.tight(ctx)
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
	turn := relax.Rotation
	if s.Plain {
		turn = relax.Sine
	}
	marginals := []struct {
		objective relax.Objective
		shape     *geom.Mat
	}{{relax.Translation, &b.Translation}, {turn, &b.Rotation}}
	for _, marginal := range marginals {
		proof, err := s.Prove(ctx, marginal.objective)
		if errors.Is(err, relax.ErrEmpty) {
			return err
		}
		if err != nil {
			continue
		}
		if shape, ok := proof.Shape(nil); ok {
			keepSmaller(marginal.shape[:], shape)
		}
	}
	if s.Plain {
		b.MaxAngle = angleOfSine(b.Rotation, b.MaxAngle)
	} else {
		b.MaxAngle = min(b.MaxAngle, relax.MaxAngle(b.Rotation))
	}
	return nil
}
