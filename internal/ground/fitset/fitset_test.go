package fitset

import (
	"math"
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

func rowsOf(s posetest.Scene) (rows []float64) {
	for i, point := range s.Points {
		rows = BackProjection(rows, s.K, point, s.Pixels[i], 1/s.Radii[i])
	}
	return rows
}

func TestRowsAreBackProjectionErrorsAndSurviveReductionAndMoving(t *testing.T) {
	rng := posetest.Rand(1)
	s, pose, origin := posetest.Table.Scene(rng), geom.Pose{R: posetest.Rotation(rng), T: posetest.Gaussian(rng)}, posetest.Gaussian(rng)
	want := 0.0
	for i, point := range s.Points {
		x := geom.Transform(pose, point)
		at := geom.Project(s.K, x)
		want += math.Pow(math.Hypot(at[0]-s.Pixels[i][0], at[1]-s.Pixels[i][1])*x[2]/s.Radii[i], 2)
	}
	moved := geom.Pose{R: pose.R, T: geom.Add(pose.T, origin)}
	for _, got := range []float64{Cost(rowsOf(s), pose), Cost(Triangle(rowsOf(s), Width), pose), Cost(Moved(rowsOf(s), origin), moved)} {
		if math.Abs(got/want-1) > 1e-12 {
			t.Errorf("%g, want %g", got, want)
		}
	}
}

func TestSlopesMatchFiniteDifferences(t *testing.T) {
	const step = 1e-6
	rng := posetest.Rand(2)
	s, pivot := posetest.Table.Scene(rng), posetest.Gaussian(rng)
	row := rowsOf(s)[:Width]
	row[ConstantAt] = 1e3 // keeps the residual positive
	shift, turn := Slopes(row, s.Truth.R, pivot)
	for i, want := range slices.Concat(shift[:], turn[:]) {
		var e [6]float64
		e[i] = step
		moved := geom.Displace(s.Truth, e)
		moved.T = geom.Add(moved.T, geom.Sub(geom.Apply(s.Truth.R, pivot), geom.Apply(moved.R, pivot)))
		if got := (math.Sqrt(Cost(row, moved)) - math.Sqrt(Cost(row, s.Truth))) / step; math.Abs(got-want) > 1e-3 {
			t.Errorf("slope %d is %g, and the difference %g", i, want, got)
		}
	}
}

// Random rows often have their free minimum behind the camera, so the centre must lie on its plane.
func TestNoPoseInFrontCostsLessThanTheCentre(t *testing.T) {
	onPlane := 0
	for seed := range uint64(60) {
		rng := posetest.Rand(seed)
		s := posetest.Hard(rng)
		rows := rowsOf(s)
		for i := 0; seed%2 == 0 && i < len(rows); i++ {
			rows[i] = rng.NormFloat64()
		}
		fit, err := New(rows, s.Points, nil)
		if err != nil {
			t.Fatal(err)
		}
		depth := geom.Transform(fit.Centre, geom.Centroid(s.Points))[2]
		if depth < 1e-9 {
			onPlane++
		}
		for trial := range 200 {
			shift, turn := geom.Scale(1e-3, posetest.Gaussian(rng)), geom.Scale(1e-3, posetest.Gaussian(rng))
			other := geom.Displace(fit.Centre, [6]float64(slices.Concat(shift[:], turn[:])))
			if trial == 0 {
				other = s.Truth
			}
			if depth < -1e-9 || !math.IsInf(fit.Score(other), 1) && Cost(rows, other) < fit.Least*(1-1e-6) {
				t.Fatalf("seed %d: a pose costs %g, and the centre, at depth %g, %g", seed, Cost(rows, other), depth, fit.Least)
			}
		}
	}
	if onPlane == 0 {
		t.Error("no centre was on the camera's plane")
	}
}

func TestRigidRowsKeepTheirMinimumNearbyAndChargeOnlyForTheTurnFarAway(t *testing.T) {
	rng := posetest.Rand(3)
	s := posetest.Table.Scene(rng)
	pivot := geom.Centroid(s.Points)
	plain, _ := New(rowsOf(s), s.Points, &s.Truth)
	near := geom.Displace(plain.Centre, [6]float64{1e-3, -1e-3, 2e-3, 0.01, 0, -0.01})
	rigid, err := New(RigidNear(rowsOf(s), near, pivot), s.Points, &near)
	if err != nil || !geom.Within(rigid.Centre, plain.Centre, 0.05) {
		t.Fatalf("the minimum moved by %g: %v", geom.Offset(plain.Centre, rigid.Centre), err)
	}
	cost := func(angle float64) float64 {
		turned := geom.Mul(geom.Exp(geom.Scale(angle, geom.Unit(s.Truth.T))), rigid.Centre.R)
		return rigid.Score(geom.Pose{R: turned, T: geom.Sub(rigid.profile.position(turned), geom.Apply(turned, pivot))})
	}
	if ratio := cost(1.5) / cost(0.3) / math.Pow(geom.Chord(1.5)/geom.Chord(0.3), 2); math.Abs(ratio-1) > 0.05 {
		t.Errorf("a large turn costs %g times what its chord says", ratio)
	}
}
