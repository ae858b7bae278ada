package pnp

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

func problemOf(s posetest.Scene) Problem {
	p := Problem{K: s.K, Points: s.Points, Pixels: s.Pixels}
	for _, radius := range s.Radii {
		p.Weights = append(p.Weights, 1/radius)
	}
	return p
}

func distance(a, b geom.Pose) float64 {
	e := geom.Offset(a, b)
	return geom.Norm(geom.Vec(e[:3])) + geom.Norm(geom.Vec(e[3:]))
}

func TestExactPixelsGiveTheTruePose(t *testing.T) {
	for seed := range uint64(400) {
		r := posetest.Table
		r.Keypoints = 4 + int(seed%5)
		r.Noise = 0
		r.Thickness[1] *= float64(seed % 2)
		s := r.Scene(posetest.Rand(seed))
		if pose, err := problemOf(s).Solve(); err != nil || distance(pose, s.Truth) > 1e-5 {
			t.Errorf("seed %d: off by %g, error %v", seed, distance(pose, s.Truth), err)
		}
	}
}

func TestNoMinimumNearTheTruthIsBetter(t *testing.T) {
	for seed := range uint64(300) {
		r := posetest.Table
		r.Keypoints = 4 + int(seed%7)
		r.Thickness[1] = 0.5 * float64(seed%2)
		s := r.Scene(posetest.Rand(seed))
		p := problemOf(s)
		if pose, err := p.Solve(); err != nil || p.Cost(pose) > 1.001*p.Cost(p.Refine(s.Truth)) {
			t.Errorf("seed %d: cost %g against %g, error %v", seed, p.Cost(pose), p.Cost(p.Refine(s.Truth)), err)
		}
	}
}

func TestInformationMatchesFiniteDifferences(t *testing.T) {
	r := posetest.Table
	r.Noise = 0
	rng := posetest.Rand(1)
	s := r.Scene(rng)
	p := problemOf(s)
	information := p.Information(s.Truth)
	for range 20 {
		var e [6]float64
		for i := range e {
			e[i] = 1e-6 * rng.NormFloat64()
		}
		want := 0.0
		for i, x := range information {
			want += e[i/6] * x * e[i%6]
		}
		if got := p.Cost(geom.Displace(s.Truth, e)); math.Abs(got/want-1) > 1e-4 {
			t.Fatalf("cost %g, but the information predicts %g", got, want)
		}
	}
}

func TestRobustDropsExactlyTheOutliersAndRepeats(t *testing.T) {
	for seed := range uint64(100) {
		r := posetest.Table
		r.Noise = 0.2
		r.Thickness[1] = 0.5 * float64(seed%2)
		s := r.Scene(posetest.Rand(seed))
		want := slices.Repeat([]bool{true}, r.Keypoints)
		for i := range int(seed % 4) {
			s.Pixels[3*i][i%2] += 60 + 25*float64(i)
			want[3*i] = false
		}
		pose, inliers, err := problemOf(s).Robust(5)
		if err != nil || !slices.Equal(inliers, want) {
			t.Errorf("seed %d: inliers %v, error %v", seed, inliers, err)
		}
		if again, _, _ := problemOf(s).Robust(5); !reflect.DeepEqual(again, pose) {
			t.Errorf("seed %d: a second run differs", seed)
		}
	}
}

func TestTheRelaxationIsTightAndAgreesWithTheLocalSolver(t *testing.T) {
	for seed := range uint64(60) {
		r := posetest.Table
		r.Noise = 0.15
		r.Thickness[1] = 0.5 * float64(seed%2)
		p := problemOf(r.Scene(posetest.Rand(seed)))
		global, gap, err := p.Global(t.Context())
		if err != nil || gap > 1e-7 {
			t.Fatalf("seed %d: gap %g, error %v", seed, gap, err)
		}
		// The costs differ by each point's depth, so their minima are close rather than equal.
		local, _ := p.Solve()
		if distance(p.Refine(global), local) > 1e-4 || distance(global, local) > 0.03 {
			t.Errorf("seed %d: the poses are %g apart", seed, distance(global, local))
		}
	}
}

func TestDegenerateInputIsNamed(t *testing.T) {
	p := problemOf(posetest.Table.Scene(posetest.Rand(0)))
	p.Pixels = slices.Repeat([][2]float64{{320, 240}}, len(p.Points))
	if _, err := p.Solve(); !errors.Is(err, ErrDegenerate) {
		t.Errorf("one pixel: %v", err)
	}
	clear(p.Weights[3:])
	if _, err := p.Solve(); !errors.Is(err, ErrTooFew) {
		t.Errorf("three points: %v", err)
	}
}
