package relax

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"slue/internal/ground/posetest"
)

func verify(t *Task, c *certificate) (*Proof, error) {
	m := newModel(t)
	return m.verify(m.summands(Joint), c)
}

func solved(t *testing.T, order int, fit bool) (*Task, *certificate) {
	t.Helper()
	s := posetest.Table.Scene(posetest.Rand(3))
	var set Set = NewBoxes(s.K, s.Points, s.Pixels, s.Radii, false)
	if fit {
		set = fitOf(t, s)
	}
	task := raised(t, set, s.Truth, order)
	w := new(workspace)
	if proof, err := w.prove(t.Context(), task, Joint, 0); err != nil || proof.empty {
		t.Fatalf("order %d: %v", order, err)
	}
	if _, err := verify(task, &w.last); err != nil {
		t.Fatalf("order %d: the honest certificate is refused: %v", order, err)
	}
	return task, &w.last
}

func scaleAll(values []float64, factor float64) {
	for i := range values {
		values[i] *= factor
	}
}

func TestCorruptedCertificatesAreRefused(t *testing.T) {
	pairs := func(c *certificate) []float64 {
		return c.Pairs[slices.IndexFunc(c.Pairs, func(p []float64) bool { return len(p) > 0 })]
	}
	widen := func(t *Task, _ *certificate) {
		keypoints := t.set.(*Boxes).Keypoints
		for i := range keypoints {
			keypoints[i].Radius *= 1.1
		}
	}
	corruptions := map[string]func(*Task, *certificate){
		"a smaller ellipsoid":        func(_ *Task, c *certificate) { scaleAll(c.W, 1.02) },
		"another whitening":          func(_ *Task, c *certificate) { c.whitening[0] *= 1.05 },
		"an indefinite W":            func(_ *Task, c *certificate) { c.W[0] *= -1 },
		"a negative pair":            func(_ *Task, c *certificate) { pairs(c)[7] = -1e-30 },
		"a pair that is NaN":         func(_ *Task, c *certificate) { pairs(c)[7] = math.NaN() },
		"an infinite pair":           func(_ *Task, c *certificate) { pairs(c)[7] = math.Inf(1) },
		"an indefinite face block":   func(_ *Task, c *certificate) { c.Blocks[1][1] = 2 * math.Sqrt(c.Blocks[1][0]*c.Blocks[1][2]) },
		"weaker face blocks":         func(_ *Task, c *certificate) { scaleAll(c.Blocks[1], 0.9) },
		"no moment block":            func(_ *Task, c *certificate) { clear(c.Blocks[0]) },
		"wider boxes":                widen,
		"another centre":             func(t *Task, _ *certificate) { t.Centre.T[0] += 0.005 },
		"a turn that is no rotation": func(t *Task, _ *certificate) { scaleAll(t.substitution.turn[:], 0.99) },
	}
	for name, corrupt := range corruptions {
		for order := 1; order <= 2; order++ {
			task, c := solved(t, order, false)
			corrupt(task, c)
			if _, err := verify(task, c); err == nil {
				t.Errorf("order %d accepted %s", order, name)
			}
		}
	}
}

func TestACertificateDoesNotPassForAnotherFitSet(t *testing.T) {
	set := func(t *Task) *FitSet { return t.set.(*FitSet) }
	corruptions := map[string]func(*Task, *certificate){
		"a smaller ellipsoid":         func(_ *Task, c *certificate) { scaleAll(c.W, 1.02) },
		"a negative cost multiplier":  func(_ *Task, c *certificate) { c.Blocks[2][0] *= -1 },
		"a weaker cost multiplier":    func(_ *Task, c *certificate) { c.Blocks[2][0] *= 0.9 },
		"a higher level":              func(t *Task, _ *certificate) { set(t).Level++ },
		"a row fewer":                 func(t *Task, _ *certificate) { set(t).Fit.Rows = set(t).Fit.Rows[13:] },
		"a wider cap than was proved": func(t *Task, _ *certificate) { t.capSquared *= 2 },
	}
	for name, corrupt := range corruptions {
		for order := 1; order <= 2; order++ {
			task, c := solved(t, order, true)
			honest, _ := verify(task, c)
			corrupt(task, c)
			clear(task.quadratics[:])
			// A higher level leaves a true certificate, of a larger ellipsoid.
			if proof, err := verify(task, c); err == nil && !(proof.h[0].value < 0.95*honest.h[0].value) {
				t.Errorf("order %d accepted %s", order, name)
			}
		}
	}
}

func TestTheSolversConstantIsNotTrusted(t *testing.T) {
	task, c := solved(t, 1, false)
	honest, _ := verify(task, c)
	c.Level = -1
	if proof, err := verify(task, c); err != nil || proof.empty || !slices.Equal(proof.h, honest.h) {
		t.Errorf("a false constant changed the proof (%v)", err)
	}
}

func TestIntervalsEncloseExactArithmetic(t *testing.T) {
	rng := posetest.Rand(9)
	exactOf := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	defer func(had bool) { vector = had }(vector)
	for trial := range 200 {
		// The plain form takes the second half. Three sums fill a vector, and leave one over.
		vector = vector && trial < 100
		sums := make([]interval, 3)
		wants := make([]big.Rat, 3)
		for range 20 {
			a, c := rng.NormFloat64(), rng.NormFloat64()
			terms := make([]interval, 3)
			for i := range terms {
				// The true term is at one end of its interval.
				b := 1e6 * rng.NormFloat64()
				off := 1e-9 * rng.NormFloat64() * float64(trial%2)
				terms[i] = interval{b, math.Abs(off)}.plus(exact(c))
				term := new(big.Rat).Add(exactOf(b), exactOf(c))
				wants[i].Add(&wants[i], term.Add(term, exactOf(off)).Mul(term, exactOf(a)).Mul(term, exactOf(c)))
			}
			addScaled(sums, exact(a).times(exact(c)), terms)
		}
		for i, sum := range sums {
			off := new(big.Rat).Sub(&wants[i], exactOf(sum.value))
			off.Abs(off)
			if off.Cmp(exactOf(sum.radius)) > 0 || sum.radius > 1e-6 {
				t.Fatalf("%v is off by %v", sum, off.FloatString(20))
			}
		}
	}
}

func TestBothFormsOfAddScaledGiveOneRadius(t *testing.T) {
	if !vector {
		t.Skip("no vector code in this build or on this processor")
	}
	defer func() { vector = true }()
	for _, s := range []interval{exact(-3), {-3, 1e-15}} {
		terms := []interval{{-2, 1e-15}, {5, 0}, {-7, 2e-15}}
		got, want := []interval{{-100, 1e-14}, {1, 0}, {50, 0}}, []interval{{-100, 1e-14}, {1, 0}, {50, 0}}
		vector = true
		addScaled(got, s, terms)
		vector = false
		addScaled(want, s, terms)
		if !slices.EqualFunc(got, want, func(a, b interval) bool { return a.value == b.value && math.Abs(a.radius/b.radius-1) < 1e-12 }) {
			t.Errorf("%v, want %v", got, want)
		}
	}
}

func TestDefiniteAllowsForRadiiAndRounding(t *testing.T) {
	for _, c := range []struct {
		off  interval
		want bool
	}{{exact(0.99), true}, {interval{0.99, 0.02}, false}, {exact(1 - epsilon), false}, {exact(math.NaN()), false}} {
		if got := definite([]interval{exact(1), c.off, exact(1)}, 2); got != c.want {
			t.Errorf("off-diagonal %v: %v", c.off, got)
		}
	}
}
