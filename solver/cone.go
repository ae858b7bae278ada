package solver

import "slue/solver/internal/kernel"

// A cone holds some constraints' slack S, multiplier Z, residual R = A(y) - S and search direction (dS, dZ).
//
// With C the predictor's dZ·dS, or zero, the Newton step towards S·Z = τI is
//
//	dS = R + A(dy)        Z + dZ = sym((τI - C - Z·dS)·inv(S))
type cone interface {
	state() *iterate
	// dot is the inner product of two arrays that are laid out as S is.
	dot(a, b []float64) float64
	// apply sets dst to A(y).
	apply(dst, y []float64)
	// addAdjoint adds A*(z) to sum.
	addAdjoint(sum, z []float64)
	// invert finds inv(S), and reports whether S is positive definite.
	invert() bool
	// target sets dZ to sym((τI - C - Z·dS)·inv(S)).
	target(tau float64)
	// keepCorrection sets C to dZ·dS.
	keepCorrection()
	// reach is the longest step up to limit for which x + step·dx stays in the cone, to within a factor precision.
	reach(x, dx []float64, limit, precision float64) float64
}

// Thousands of nearly parallel constraints would push the central path against the moment matrix's curved boundary,
// where steps are short. So a family's constraints together weigh no more than this many.
const (
	pairsWeight  = 130.0
	batchWeight  = 75.0
	momentWeight = 1.5
)

// The moment matrix's S and the pairs' Z start this many times larger than the scale suggests. Like the weights,
// these were tuned for fewest steps on simulated poses.
const momentStart, pairsStart = 5, 2

type iterate struct {
	s, z, r, ds, dz []float64
	correction      []float64
	degree          int
	// weight scales this cone's S·Z on the central path.
	weight float64
}

func (it *iterate) state() *iterate { return it }

func (it *iterate) dot(a, b []float64) float64 { return kernel.Dot(a, b) }

func newIterate(mem *arena, length, degree int, weight float64) iterate {
	v := func() []float64 { return mem.vector(length) }
	return iterate{s: v(), z: v(), r: v(), ds: v(), dz: v(), correction: v(), degree: degree, weight: weight}
}

// search finds the reach by trial factorisations, which cost far less than an eigenvalue.
func search(limit, precision float64, inside func(step float64) bool) float64 {
	if inside(limit) {
		return limit
	}
	low, high := 0.85*limit, limit
	for !inside(low) {
		low, high = 0.65*low, low
		if low < shortestStep {
			return 0
		}
	}
	for high > precision*low {
		if middle := (low + high) / 2; inside(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
