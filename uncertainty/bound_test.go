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
		t.Skip("too slow for -short, which also runs under emulation")
	}
}

func problemOf(s posetest.Scene) Problem {
	return Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Radii: s.Radii}
}

func sampleSize(quick, full int) int {
	switch {
	case *stress:
		return full
	case testing.Short():
		return quick / 10
	}
	return quick
}

func TestFeasiblePosesAreInsideOnHardProblems(t *testing.T) {
	for _, c := range []struct {
		order, quick, full int
		mostFailed         float64
	}{{1, 200, 10000, 0.001}, {2, 12, 300, 0.01}} {
		count := sampleSize(c.quick, c.full)
		statuses := map[Status]int{}
		for seed := range uint64(count) {
			rng := posetest.Rand(seed)
			s := posetest.Hard(rng)
			b := Solve(t.Context(), problemOf(s), Options{Order: c.order})
			if b.Status == OK {
				pushOutwards(t, fmt.Sprint("seed ", seed), b, s.Region(false), rng, 100)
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
	volumes := map[Options]float64{}
	for bits := range 16 {
		o := Options{Order: 1 + bits&1, Paper: bits&2 != 0, Split: bits&4 != 0, Discs: bits&8 != 0}
		b := Solve(t.Context(), problemOf(s), o)
		if b.Status != OK || b.Order != o.Order || o.Paper != (b.H != nil) {
			t.Fatalf("%+v: %s at order %d: %s", o, b.Status, b.Order, b.Reason)
		}
		reached := pushOutwards(t, fmt.Sprintf("%+v", o), b, s.Region(o.Discs), rng, 1000)
		// A bound far from its set would pass every other check.
		if o.Split && !o.Paper && reached["translation"] < 0.6 {
			t.Errorf("%+v: no feasible pose is past %g of the translation's bound", o, reached["translation"])
		}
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
}

func TestOrderThreeImprovesOnOrderTwo(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(2)
	recipe := posetest.Table
	recipe.Keypoints = 6
	s := recipe.Scene(rng)
	second, third := Solve(t.Context(), problemOf(s), Options{Order: 2}), Solve(t.Context(), problemOf(s), Options{Order: 3})
	if third.Order != 3 || !(geom.LogDet(third.Shape[:]) < geom.LogDet(second.Shape[:])) {
		t.Fatalf("reached order %d, log det %g against %g", third.Order, geom.LogDet(third.Shape[:]), geom.LogDet(second.Shape[:]))
	}
	pushOutwards(t, "order 3", third, s.Region(false), rng, 2000)
}

type namedSet struct {
	Problem
	name   string
	region posetest.Region
}

func bothSets(t *testing.T, s posetest.Scene) []namedSet {
	fit, region := fitProblem(t, s, independent(s), 10)
	return []namedSet{{problemOf(s), "boxes", s.Region(false)}, {fit, "fit set", region}}
}

func TestAnyCentreIsKeptAndGivesASoundBound(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(4)
	s := posetest.Table.Scene(rng)
	for _, angle := range []float64{0, 1e-5, 0.5, 2, math.Pi} {
		for _, o := range []Options{{}, {Order: 2}, {Paper: true}} {
			for _, set := range bothSets(t, s) {
				set.Centre = &Pose{R: geom.Mul(geom.Exp(geom.Vec{0, angle}), s.Truth.R), T: geom.Add(s.Truth.T, geom.Vec{0, 0, -angle})}
				b := Solve(t.Context(), set.Problem, o)
				pushOutwards(t, fmt.Sprintf("%s, angle %g, %+v", set.name, angle, o), b, set.region, rng, 200)
				if b.Centre != *set.Centre {
					t.Errorf("%s, angle %g, %+v: the centre moved", set.name, angle, o)
				}
			}
		}
	}
}

func TestAKeypointFarFromItsBoxIsProvedEmpty(t *testing.T) {
	for seed := range uint64(sampleSize(60, 60)) {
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
	c.left--
	if c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestAnEarlyStopIsLargerOrFailed(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(6)
	s := posetest.Table.Scene(rng)
	for _, set := range bothSets(t, s) {
		best := Solve(t.Context(), set.Problem, Options{Order: 2})
		failed, larger := 0, 0
		for steps := range best.Iterations {
			b := Solve(&countdown{t.Context(), steps}, set.Problem, Options{Order: 2})
			if b.Status == Failed && strings.Contains(b.Reason, "deadline") {
				failed++
				continue
			}
			pushOutwards(t, fmt.Sprint(set.name, " after ", steps), b, set.region, rng, 100)
			if excess := geom.LogDet(b.Shape[:]) - geom.LogDet(best.Shape[:]); excess > 0.01 {
				larger++
			} else if excess < -1e-9 {
				t.Errorf("%s: %d steps give a smaller bound", set.name, steps)
			}
		}
		if failed == 0 || larger == 0 {
			t.Errorf("%s: %d failed and %d were larger; want some of each", set.name, failed, larger)
		}
	}
}

func TestDiscsAreUnboundedOnlyIfTheyShareAPixel(t *testing.T) {
	s := posetest.Scene{
		K:      geom.Mat{500, 0, 320, 0, 500, 240, 0, 0, 1},
		Points: []geom.Vec{{-0.1, -0.1, 0}, {0.1, -0.1, 0}, {0.1, 0.1, 0}, {-0.1, 0.1, 0}},
		Pixels: [][2]float64{{310, 230}, {330, 230}, {330, 250}, {310, 250}},
		Truth:  Pose{R: geom.Identity, T: geom.Vec{0, 0, 5}},
	}
	for _, radius := range []float64{10, 12, 14, 14.2} {
		s.Radii = slices.Repeat([]float64{radius}, 4)
		boxes, discs := Solve(t.Context(), problemOf(s), Options{}), Solve(t.Context(), problemOf(s), Options{Discs: true})
		if meet := radius > 10*math.Sqrt2; boxes.Status != Unbounded || meet != (discs.Status == Unbounded) {
			t.Errorf("radius %g: boxes are %s, and discs %s", radius, boxes.Status, discs.Status)
		} else if !meet {
			pushOutwards(t, fmt.Sprint("radius ", radius), discs, s.Region(true), posetest.Rand(1), 300)
		}
	}
}

// Near 1e9, floats are 1e-7 apart, and this bound is thinner than that.
func TestAFarOriginLeavesTheSetInside(t *testing.T) {
	recipe := posetest.Table
	recipe.Radii = [2]float64{1e-5, 1e-5}
	s := recipe.Scene(posetest.Rand(1))
	p := problemOf(s)
	p.Origin = geom.Vec{9e8, -9e8, 0}
	b := Solve(t.Context(), p, Options{})
	b.Centre.T = geom.Sub(b.Centre.T, p.Origin)
	pushOutwards(t, "a far origin", b, s.Region(false), posetest.Rand(1), 200)
}

func TestAHalfTurnHasOneQuaternion(t *testing.T) {
	s := posetest.Table.Scene(posetest.Rand(1))
	s.Truth.R = geom.Mat{0: 1, 4: -1, 8: -1}
	for i, point := range s.Points {
		s.Pixels[i] = geom.Project(s.K, geom.Transform(s.Truth, point))
	}
	for _, c := range []struct{ entry, want float64 }{{0, 1}, {math.Copysign(0, -1), 1}, {1e-17, 1}, {-1e-17, -1}} {
		p := problemOf(s)
		p.Centre = new(s.Truth)
		p.Centre.R[7] = c.entry
		b := Solve(t.Context(), p, Options{Order: 2, Paper: true})
		pushOutwards(t, fmt.Sprint(p.Centre.R), b, s.Region(false), posetest.Rand(1), 100)
		if b.Quaternion[1] != c.want {
			t.Errorf("%v has the quaternion %v", p.Centre.R, b.Quaternion)
		}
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
		{Invalid, "origin is not", func(p *Problem) { p.Origin[0] = 1e15 }},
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
			recipe := posetest.Table
			seed := uint64(0)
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
