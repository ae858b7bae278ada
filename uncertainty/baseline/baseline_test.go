package baseline

import (
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
)

func TestBallsHoldTheSetCloselyAndAFreeCentreIsNoWorse(t *testing.T) {
	for seed := range uint64(3) {
		rng := posetest.Rand(seed)
		s := posetest.Table.Scene(rng)
		p := uncertainty.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Radii: s.Radii, Centre: &s.Truth}
		witnesses := s.Region(true).Witnesses(rng, 3000)
		depth := func(a, b geom.Pose) int { return int(1e9 * (a.T[2] - b.T[2])) }
		length := geom.Norm(geom.Sub(slices.MaxFunc(witnesses, depth).T, slices.MinFunc(witnesses, depth).T))

		first, second := RANSAG(t.Context(), p, true, 1), RANSAG(t.Context(), p, true, 2)
		free := GRCC(t.Context(), p, true)
		for name, b := range map[string]Balls{"ransag-1": first, "ransag-2": second, "grcc": free} {
			if slices.ContainsFunc(witnesses, func(w geom.Pose) bool { return !b.Contains(w) }) || b.Translation.Radius > length {
				t.Errorf("seed %d, %s: %+v, for a set %g long", seed, name, b, length)
			}
		}
		if free.Translation.Radius > 1.001*second.Translation.Radius || second.Translation.Radius > 1.001*first.Translation.Radius {
			t.Errorf("seed %d: radii %g, %g, %g", seed, first.Translation.Radius, second.Translation.Radius, free.Translation.Radius)
		}
		if first.Centre == s.Truth || !s.Fits(first.Centre, true) {
			t.Errorf("seed %d: the average is not a sampled one inside the set", seed)
		}
	}
}
