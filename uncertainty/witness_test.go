package uncertainty

import (
	"math"
	"math/rand/v2"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

// parts measures a pose against each part of a bound, by the words of the manual. It is inside up to 1.
func parts(b Bound) map[string]func(Pose) float64 {
	form := func(inverse []float64, e []float64) (sum float64) {
		for i, x := range inverse {
			sum += e[i/len(e)] * x * e[i%len(e)]
		}
		return sum
	}
	shape, translation, rotation := b.Shape, b.Translation, b.Rotation
	for _, matrix := range [][]float64{shape[:], translation[:], rotation[:]} {
		geom.InvertDefinite(matrix)
	}
	angle := func(p Pose) float64 { return geom.Norm(geom.Log(geom.Mul(p.R, geom.Transpose(b.Centre.R)))) }
	return map[string]func(Pose) float64{
		"joint": func(p Pose) float64 {
			if b.H != nil {
				return form(b.H, paperOffset(b, p))
			}
			e := geom.Offset(b.Centre, p)
			return form(shape[:], e[:])
		},
		"translation": func(p Pose) float64 {
			d := geom.Sub(p.T, b.Centre.T)
			return form(translation[:], d[:])
		},
		"rotation": func(p Pose) float64 {
			e := geom.Offset(b.Centre, p)
			turn := geom.Vec(e[3:])
			if b.H != nil && b.Order == 1 {
				turn = geom.Scale(math.Cos(angle(p)/2), turn)
			}
			return form(rotation[:], turn[:])
		},
		"max_angle": func(p Pose) float64 { return angle(p) / b.MaxAngle },
	}
}

var partNames = []string{"joint", "translation", "rotation", "max_angle"}

func paperOffset(b Bound, p Pose) (e []float64) {
	if b.Order == 1 {
		for i, x := range geom.Transpose(p.R) {
			e = append(e, x-geom.Transpose(b.Centre.R)[i])
		}
	} else {
		q := geom.ToQuat(p.R)
		dot := 0.0
		for i, x := range q {
			dot += x * b.Quaternion[i]
		}
		for i, x := range q {
			e = append(e, math.Copysign(1, dot)*x-b.Quaternion[i])
		}
	}
	d := geom.Sub(p.T, b.Centre.T)
	return append(e, d[:]...)
}

// pushOutwards fails the test if an optimiser can take a pose of the set outside any part of the bound. It returns
// how far it got in each.
func pushOutwards(t *testing.T, name string, b Bound, region posetest.Region, rng *rand.Rand, steps int) map[string]float64 {
	t.Helper()
	if b.Status != OK {
		t.Fatalf("%s: %s: %s", name, b.Status, b.Reason)
	}
	witnesses := region.Witnesses(rng, steps)
	measures := parts(b)
	reached := map[string]float64{}
	for _, part := range partNames {
		pose := region.Outermost(rng, witnesses, steps, measures[part])
		reached[part] = measures[part](pose)
		if !(reached[part] <= 1) || !b.Contains(pose) {
			t.Errorf("%s: a feasible pose is at %g of %s", name, reached[part], part)
		}
	}
	return reached
}

// At order 1 the certificate has a factor w on its mixed terms, so it allows poses that its own matrix does not.
// The published shape must hold every one of them (docs/method.md).
func TestTheJointShapeHoldsAllThatItsCertificateAllows(t *testing.T) {
	rng := posetest.Rand(8)
	recipe := posetest.Table
	recipe.Radii = [2]float64{6, 9}
	s := recipe.Scene(rng)
	// With its origin off to one side, the object's shift and turn are strongly mixed.
	for i := range s.Points {
		s.Points[i][0] += 0.5
	}
	b := Solve(t.Context(), problemOf(s), Options{})
	proved := b.Shape
	for i := range proved {
		proved[i] *= b.Translation[0] / b.Shape[0]
	}
	inverse := proved
	geom.InvertDefinite(inverse[:])
	allowed := func(p Pose) bool {
		e := geom.Offset(b.Centre, p)
		sum := 0.0
		w := math.Sqrt(1 - geom.Dot(geom.Vec(e[3:]), geom.Vec(e[3:]))/4)
		for i, x := range inverse {
			if mixed := i/6 < 3 != (i%6 < 3); mixed {
				x *= w
			}
			sum += e[i/6] * x * e[i%6]
		}
		return sum <= 1
	}
	region := posetest.Region{Holds: allowed, Inner: b.Centre}
	pose := region.Outermost(rng, region.Witnesses(rng, 500), 4000, parts(b)["joint"])
	e := geom.Offset(b.Centre, pose)
	if !b.Contains(pose) || geom.SquaredDistance(proved[:], e[:]) <= 1 {
		t.Errorf("the pose is at %g of the shape, and %g of the certificate's matrix", geom.SquaredDistance(b.Shape[:], e[:]), geom.SquaredDistance(proved[:], e[:]))
	}
}
