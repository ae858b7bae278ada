package geom

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestRotationsSurviveEveryRepresentation(t *testing.T) {
	for _, axis := range []Vec{{1, 0, 0}, {0, 1, 0}, {0, 0, -1}, Unit(Vec{1, -2, 3})} {
		for _, angle := range []float64{0, 1e-5, 1, math.Pi - 1e-5, math.Pi} {
			r := Exp(Scale(angle, axis))
			centre := Pose{R: Exp(Vec{0.3, -1, 2}), T: Vec{1, 2, 3}}
			e := Offset(centre, Pose{R: Mul(r, centre.R)})
			for name, again := range map[string]Mat{
				"quaternion": FromQuat(ToQuat(r)), "vector": Exp(Log(r)), "offset": Mul(Displace(centre, e).R, Transpose(centre.R)),
			} {
				if !floats.EqualApprox(again[:], r[:], 1e-7) {
					t.Errorf("%g about %v is lost as a %s", angle, axis, name)
				}
			}
			if rho := Vec(e[3:]); math.Abs(math.Abs(Dot(rho, axis))-2*math.Sin(angle/2)) > 1e-12 {
				t.Errorf("%g about %v has ρ = %v", angle, axis, rho)
			}
		}
	}
}

func TestAQuarterTurnAboutZTakesXToY(t *testing.T) {
	if y := Apply(Exp(Vec{0, 0, math.Pi / 2}), Vec{1, 0, 0}); !floats.EqualApprox(y[:], []float64{0, 1, 0}, 1e-15) {
		t.Error(y)
	}
}

func TestNearestRotationMendsLabels(t *testing.T) {
	r := Exp(Vec{1, 2, 3})
	stretched := Mul(r, Mat{1.009, 0.002, 0, 0.002, 0.995, 0, 0, 0, 1})
	if got, ok := NearestRotation(stretched); !ok || !floats.EqualApprox(got[:], r[:], 1e-14) {
		t.Errorf("got %v, %v", got, ok)
	}
}

func TestEllipsoidMeasures(t *testing.T) {
	axes := Exp(Vec{1, 0, 1})
	shape := Mul(Mul(axes, Mat{1, 0, 0, 0, 4, 0, 0, 0, 9}), Transpose(axes))
	values, vectors := Eigen(shape)
	tip := Scale(3, Column(vectors, 2))
	got := []float64{values[0], values[2], Det(vectors), Volume(shape), SquaredDistance(shape[:], tip[:])}
	if !floats.EqualApprox(got, []float64{1, 9, 1, 8 * math.Pi, 1}, 1e-12) {
		t.Error(got)
	}
}
