package relax

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

func taskOf(t *testing.T, s posetest.Scene, order int) *Task {
	t.Helper()
	set := &Set{K: s.K, Points: s.Points, Pixels: s.Pixels, Radii: slices.Clone(s.Radii), Centre: s.Truth}
	task, err := NewTask(set)
	if err == nil && order > 1 {
		err = task.Raise(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return task
}

func solved(t *testing.T, order int) (*Task, *certificate) {
	t.Helper()
	task, w := taskOf(t, posetest.Table.Scene(posetest.Rand(3)), order), new(workspace)
	if proof, _, err := w.prove(t.Context(), task); err != nil || proof.empty {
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
	corruptions := map[string]func(*Task, *certificate){
		"a smaller ellipsoid":      func(_ *Task, c *certificate) { scaleAll(c.W, 1.02) },
		"another whitening":        func(_ *Task, c *certificate) { c.whitening[0] *= 1.05 },
		"an indefinite W":          func(_ *Task, c *certificate) { c.W[0] *= -1 },
		"a negative pair":          func(_ *Task, c *certificate) { pairs(c)[7] = -1e-30 },
		"a pair that is NaN":       func(_ *Task, c *certificate) { pairs(c)[7] = math.NaN() },
		"an infinite pair":         func(_ *Task, c *certificate) { pairs(c)[7] = math.Inf(1) },
		"an indefinite face block": func(_ *Task, c *certificate) { c.Blocks[1][1] = 2 * math.Sqrt(c.Blocks[1][0]*c.Blocks[1][2]) },
		"weaker face blocks":       func(_ *Task, c *certificate) { scaleAll(c.Blocks[1], 0.9) },
		"no moment block":          func(_ *Task, c *certificate) { clear(c.Blocks[0]) },
		"wider boxes":              func(t *Task, _ *certificate) { scaleAll(t.Set.Radii, 1.1) },
		"another centre":           func(t *Task, _ *certificate) { t.Set.Centre.T[0] += 0.005 },
		"a frame that is no turn":  func(t *Task, _ *certificate) { scaleAll(t.frame.turn[:], 0.99) },
	}
	for name, corrupt := range corruptions {
		for order := 1; order <= 2; order++ {
			task, c := solved(t, order)
			corrupt(task, c)
			if _, err := verify(task, c); err == nil {
				t.Errorf("order %d accepted %s", order, name)
			}
		}
	}
}

func TestTheSolversLevelIsNotTrusted(t *testing.T) {
	task, c := solved(t, 1)
	honest, _ := verify(task, c)
	c.Level = -1
	if proof, err := verify(task, c); err != nil || proof.empty || !slices.Equal(proof.h, honest.h) {
		t.Errorf("a false level changed the proof (%v)", err)
	}
}

// The forms must be the pose set itself: at any point of the variables, each face has its geometric value.
func TestFacesMatchTheGeometry(t *testing.T) {
	rng := posetest.Rand(5)
	for order := 1; order <= 2; order++ {
		task := taskOf(t, posetest.Table.Scene(rng), order)
		m, set := newModel(task), task.Set
		q, shift := geom.ToQuat(posetest.Rotation(rng)), posetest.Gaussian(rng)
		w, v := q[0], geom.Vec(q[1:])
		x := []float64{w * w, w * v[0], w * v[1], w * v[2], v[0] * v[0], v[0] * v[1], v[1] * v[1], v[0] * v[2], v[1] * v[2], v[2] * v[2], shift[0], shift[1], shift[2]}
		if order > 1 {
			x[0], x[1], x[2], x[3] = 1, v[0], v[1], v[2]
			x = append(x, (1-w)*v[0], (1-w)*v[1], (1-w)*v[2])
		}
		value := func(f []interval) (sum float64) {
			for a := range x {
				sum += f[a].value * x[a]
			}
			return sum
		}
		var turned geom.Quat
		for i, entry := range task.frame.turn {
			turned[i/4] += entry * q[i%4]
		}
		d := geom.Vec{value(m.shift[0][:]), value(m.shift[1][:]), value(m.shift[2][:])}
		pose := geom.Pose{R: geom.Mul(geom.FromQuat(turned), set.Centre.R), T: geom.Add(set.Centre.T, d)}
		for k := range 4 * len(set.Points) {
			i, axis, sign := k/4, k/2%2, float64(1-k%2*2)
			at := geom.Transform(pose, set.Points[i])
			want := at[2] * (set.Radii[i] + sign*(geom.Project(set.K, at)[axis]-set.Pixels[i][axis]))
			if got := value(m.families[1].weights[k*len(x):]); math.Abs(got-want) > 1e-9 {
				t.Fatalf("order %d, face %d: %g, want %g", order, k, got, want)
			}
		}
	}
}

func TestIntervalsEncloseExactArithmetic(t *testing.T) {
	rng := posetest.Rand(9)
	exactOf := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for range 200 {
		sum, want := make([]interval, 1), new(big.Rat)
		for range 20 {
			a, b, c := rng.NormFloat64(), 1e6*rng.NormFloat64(), rng.NormFloat64()
			addScaled(sum, exact(a).times(exact(c)), []interval{exact(b).plus(exact(c))})
			term := new(big.Rat).Add(exactOf(b), exactOf(c))
			want.Add(want, term.Mul(term, exactOf(a)).Mul(term, exactOf(c)))
		}
		if off := want.Sub(want, exactOf(sum[0].value)); off.Abs(off).Cmp(exactOf(sum[0].radius)) > 0 || sum[0].radius > 1e-6 {
			t.Fatalf("%v is off by %v", sum[0], off.FloatString(20))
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
