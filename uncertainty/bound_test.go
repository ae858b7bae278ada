package uncertainty

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

var stress = flag.Bool("stress", false, "run 10,000 random problems at order 1 and 300 at order 2")

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow under emulation")
	}
}

func problemOf(s posetest.Scene) Problem {
	return Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Radii: s.Radii}
}

// outside names a part of the bound that a pose is not in, if there is one.
func outside(b Bound, pose Pose) string {
	e := geom.Offset(b.Centre, pose)
	turn := geom.Vec(e[3:])
	angle := 2 * math.Asin(min(1, geom.Norm(turn)/2))
	if b.H != nil && b.Order == 1 {
		turn = geom.Scale(math.Cos(angle/2), turn)
	}
	switch {
	case !b.Contains(pose):
		return "the joint ellipsoid"
	case !(geom.Level(b.Translation[:], e[:3]) <= 1):
		return "translation"
	case !(geom.Level(b.Rotation[:], turn[:]) <= 1):
		return "rotation"
	case !(angle <= b.MaxAngle):
		return "max_angle"
	}
	return ""
}

func checkWitnesses(t *testing.T, name string, b Bound, witnesses []Pose) {
	t.Helper()
	for _, pose := range witnesses {
		if part := outside(b, pose); part != "" {
			t.Errorf("%s: a feasible pose is outside %s", name, part)
			return
		}
	}
}

func TestFeasiblePosesAreInsideOnHardProblems(t *testing.T) {
	for _, c := range []struct {
		order, quick, full int
		mostFailed         float64
	}{{1, 200, 10000, 0.001}, {2, 12, 300, 0.01}} {
		count, statuses := c.quick, map[Status]int{}
		if *stress {
			count = c.full
		} else if testing.Short() {
			count /= 10
		}
		for seed := range uint64(count) {
			rng := posetest.Rand(seed)
			s := posetest.Hard(rng)
			b := Solve(t.Context(), problemOf(s), Options{Order: c.order})
			if b.Status == OK {
				checkWitnesses(t, fmt.Sprint("seed ", seed), b, s.Witnesses(rng, 200, false))
			}
			if b.Status == Failed || b.Status == OK && b.Order < c.order {
				t.Logf("order %d, seed %d: reached order %d %s", c.order, seed, b.Order, b.Reason)
				b.Status = Failed
			}
			statuses[b.Status]++
		}
		t.Logf("order %d: %v", c.order, statuses)
		if statuses[OK]+statuses[Unbounded]+statuses[Failed] != count || float64(statuses[Failed]) >= c.mostFailed*float64(count) {
			t.Errorf("order %d: %v", c.order, statuses)
		}
	}
}

func TestEveryCombinationOfOptionsIsSoundAndEachOptionTightens(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(11)
	s := posetest.Table.Scene(rng)
	witnesses := map[bool][]Pose{false: s.Witnesses(rng, 2000, false), true: s.Witnesses(rng, 2000, true)}
	volumes := map[Options]float64{}
	for bits := range 16 {
		o := Options{Order: 1 + bits&1, Paper: bits&2 != 0, Split: bits&4 != 0, Discs: bits&8 != 0}
		b := Solve(t.Context(), problemOf(s), o)
		if b.Status != OK || b.Order != o.Order || o.Paper != (b.H != nil) {
			t.Fatalf("%+v: %s at order %d: %s", o, b.Status, b.Order, b.Reason)
		}
		checkWitnesses(t, fmt.Sprintf("%+v", o), b, witnesses[o.Discs])
		volumes[o] = geom.Volume(b.Translation)
	}
	for o, than := range map[Options]Options{
		{Order: 1}: {Order: 1, Paper: true}, {Order: 2}: {Order: 1}, {Order: 1, Split: true}: {Order: 1},
		{Order: 1, Discs: true}: {Order: 1}, {Order: 2, Discs: true}: {Order: 2},
	} {
		if !(volumes[o] < 0.98*volumes[than]) {
			t.Errorf("%+v gives %g, against %g for %+v", o, volumes[o], volumes[than], than)
		}
	}
	// A bound far from its set would pass every test above.
	b, nearest := Solve(t.Context(), problemOf(s), Options{Split: true}), 0.0
	for _, pose := range witnesses[false] {
		e := geom.Offset(b.Centre, pose)
		nearest = max(nearest, geom.Level(b.Translation[:], e[:3]))
	}
	if nearest < 0.4 {
		t.Errorf("no feasible pose is past level %g", nearest)
	}
}

func TestOrderThreeImprovesOnOrderTwo(t *testing.T) {
	skipIfShort(t)
	rng, recipe := posetest.Rand(2), posetest.Table
	recipe.Keypoints = 6
	s := recipe.Scene(rng)
	second, third := Solve(t.Context(), problemOf(s), Options{Order: 2}), Solve(t.Context(), problemOf(s), Options{Order: 3})
	if third.Order != 3 || !(geom.LogDet(third.Shape[:]) < geom.LogDet(second.Shape[:])) {
		t.Fatalf("reached order %d, log det %g against %g", third.Order, geom.LogDet(third.Shape[:]), geom.LogDet(second.Shape[:]))
	}
	checkWitnesses(t, "order 3", third, s.Witnesses(rng, 2000, false))
}

func TestAnyCentreIsKeptAndGivesASoundBound(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(4)
	s := posetest.Table.Scene(rng)
	witnesses := s.Witnesses(rng, 500, false)
	for _, angle := range []float64{0, 1e-5, 0.5, 2, math.Pi} {
		for _, o := range []Options{{}, {Order: 2}, {Paper: true}} {
			p := problemOf(s)
			p.Centre = &Pose{R: geom.Mul(geom.Exp(geom.Vec{0, angle}), s.Truth.R), T: geom.Add(s.Truth.T, geom.Vec{0, 0, -angle})}
			b := Solve(t.Context(), p, o)
			if b.Status != OK || b.Centre != *p.Centre {
				t.Fatalf("angle %g, %+v: %s %s", angle, o, b.Status, b.Reason)
			}
			checkWitnesses(t, fmt.Sprintf("angle %g, %+v", angle, o), b, witnesses)
		}
	}
}

func TestAKeypointFarFromItsBoxIsProvedEmpty(t *testing.T) {
	for seed := range uint64(60) {
		s := posetest.Table.Scene(posetest.Rand(seed))
		s.Pixels[0][seed%2] += 120 + 10*float64(seed)
		if b := Solve(t.Context(), problemOf(s), Options{Paper: seed%6 == 0}); b.Status != Empty || b.Reason == "" {
			t.Errorf("seed %d: %s %s", seed, b.Status, b.Reason)
		}
	}
}

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestAnEarlyStopIsLargerOrFailed(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(6)
	s := posetest.Table.Scene(rng)
	witnesses, best := s.Witnesses(rng, 500, false), Solve(t.Context(), problemOf(s), Options{Order: 2})
	failed, larger := 0, 0
	for steps := range best.Iterations {
		b := Solve(&countdown{t.Context(), steps}, problemOf(s), Options{Order: 2})
		if b.Status == Failed && strings.Contains(b.Reason, "deadline") {
			failed++
			continue
		}
		checkWitnesses(t, fmt.Sprint(steps, " steps"), b, witnesses)
		if excess := geom.LogDet(b.Shape[:]) - geom.LogDet(best.Shape[:]); excess > 0.01 {
			larger++
		} else if excess < -1e-9 {
			t.Errorf("%d steps give a smaller bound", steps)
		}
	}
	if failed == 0 || larger == 0 {
		t.Errorf("%d failed and %d were larger; want some of each", failed, larger)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		status Status
		reason string
		change func(p *Problem)
	}{
		{Invalid, "points[2]", func(p *Problem) { p.Points[2][1] = nan }},
		{Invalid, "pixels[1]", func(p *Problem) { p.Pixels[1][0] = math.Inf(1) }},
		{Invalid, "radii[3]", func(p *Problem) { p.Radii[3] = -1 }},
		{Invalid, "radii[3]", func(p *Problem) { p.Radii[3] = nan }},
		{Invalid, "radii: 9 for 10", func(p *Problem) { p.Radii = p.Radii[1:] }},
		{Invalid, "pixels: 9 for 10", func(p *Problem) { p.Pixels = p.Pixels[1:] }},
		{Invalid, "K is singular", func(p *Problem) { p.K[0] = 0 }},
		{Invalid, "K: the last row", func(p *Problem) { p.K = geom.Transpose(p.K) }},
		{Invalid, "K: an entry", func(p *Problem) { p.K[2] = nan }},
		{Invalid, "R is not", func(p *Problem) { p.Centre = &Pose{R: geom.Mat{1, 0, 0, 0, 1, 0, 0, 0, -1}} }},
		{Invalid, "R is not", func(p *Problem) { p.Centre = &Pose{R: geom.Mat{2, 0, 0, 0, 1, 0, 0, 0, 1}} }},
		{Invalid, "t is not", func(p *Problem) { p.Centre = &Pose{R: geom.Identity, T: geom.Vec{nan}} }},
		{Invalid, "limit of 128", func(p *Problem) { p.Points = slices.Repeat(p.Points, 13) }},
		{TooFewKeypoints, "3 keypoints", func(p *Problem) { copy(p.Radii, slices.Repeat([]float64{math.Inf(1)}, 7)) }},
		{Unbounded, "share a pixel", func(p *Problem) { p.Radii = slices.Repeat([]float64{200}, 10) }},
	} {
		p := problemOf(posetest.Table.Scene(posetest.Rand(0)))
		c.change(&p)
		if b := Solve(t.Context(), p, Options{}); b.Status != c.status || !strings.Contains(b.Reason, c.reason) {
			t.Errorf("got %s %q, want %s %q", b.Status, b.Reason, c.status, c.reason)
		}
	}
}

func BenchmarkKeypoints(b *testing.B) {
	for _, n := range []int{10, 100} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			recipe, seed := posetest.Table, uint64(0)
			recipe.Keypoints = n
			for b.Loop() {
				seed++
				if got := Solve(b.Context(), problemOf(recipe.Scene(posetest.Rand(seed%8))), Options{}); got.Status != OK {
					b.Fatal(got.Reason)
				}
			}
		})
	}
}
