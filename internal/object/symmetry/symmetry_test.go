package symmetry

import (
	"math"
	"strings"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

var x, y, z = geom.Vec{1}, geom.Vec{0, 1}, geom.Vec{0, 0, 1}

func TestTurnsCloseIntoTheirGroup(t *testing.T) {
	for want, turns := range map[int][]Turn{
		2:  {{Axis: z, Turns: new(2)}},
		4:  {{Axis: z, Turns: new(2)}, {Axis: x, Turns: new(2)}, {Axis: y, Turns: new(2)}},
		12: {{Axis: z, Turns: new(6)}, {Axis: geom.Vec{0.866, 0.5}, Turns: new(2)}},
		24: {{Axis: z, Turns: new(4)}, {Axis: geom.Vec{1, 1, 1}, Turns: new(3)}},
		60: {{Axis: geom.Vec{0, 1, 1.618034}, Turns: new(5)}, {Axis: z, Turns: new(2)}},
	} {
		if g, err := New(turns, 1); err != nil || len(g.rotations) != want {
			t.Errorf("want %d rotations: %+v, %v", want, g, err)
		}
	}
}

func TestTurnsThatMakeNoSymmetryAreRefused(t *testing.T) {
	for want, turns := range map[string][]Turn{
		"a direction":  {{Turns: new(2)}},
		"turns is 1":   {{Axis: z, Turns: new(1)}},
		"turns is 0":   {{Axis: z, Turns: new(0)}},
		"a ball":       {{Axis: z}, {Axis: x}},
		"right angles": {{Axis: z}, {Axis: x, Turns: new(4)}},
		"check their":  {{Axis: z, Turns: new(5)}, {Axis: x, Turns: new(4)}},
		"one point":    {{Axis: z, Turns: new(2)}, {Axis: x, Turns: new(2), Through: y}},
	} {
		if _, err := New(turns, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestTheLeastEquivalentIsFoundFromAnyOther(t *testing.T) {
	rng, through := posetest.Rand(1), geom.Vec{30, -20, 10}
	g, err := New([]Turn{{Axis: z, Through: through}, {Axis: x, Turns: new(2), Through: through}}, 0.001)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 50 {
		wanted := geom.Pose{R: posetest.Rotation(rng), T: posetest.Gaussian(rng)}
		turn := geom.Mul(geom.Exp(geom.Scale(7*rng.Float64(), z)), geom.Exp(geom.Scale(math.Pi*float64(i%2), x)))
		given := geom.Pose{R: geom.Mul(wanted.R, turn)}
		// The point on the axes stays where it is.
		pivot := geom.Scale(0.001, through)
		given.T = geom.Sub(geom.Transform(wanted, pivot), geom.Apply(given.R, pivot))

		e := geom.Offset(wanted, geom.Compose(given, g.Nearest(given, wanted.R)))
		if off := geom.Norm(geom.Vec(e[:3])) + geom.Norm(geom.Vec(e[3:])); !(off < 1e-6) {
			t.Errorf("case %d is off by %g", i, off)
		}
	}
}
