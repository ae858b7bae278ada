package estimate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
)

// tests/ checks every output of the running node.

func TestAMovedPoseIsAsDeepInTheMovedEllipsoid(t *testing.T) {
	rng := posetest.Rand(1)
	pose := func() geom.Pose { return geom.Pose{R: geom.Exp(posetest.Gaussian(rng)), T: posetest.Gaussian(rng)} }
	shape := func(n int) []float64 {
		root := mat.NewDense(n, 2*n, nil)
		root.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, root)
		var square mat.Dense
		square.Mul(root, root.T())
		return square.RawMatrix().Data
	}
	depths := func(e Placed, p geom.Pose) [4]float64 {
		offset := geom.Offset(e.Centre, p)
		return [4]float64{geom.SquaredDistance(e.Covariance[:], offset[:]), geom.SquaredDistance(e.Shape[:], offset[:]), geom.SquaredDistance(e.Translation[:], offset[:3]), geom.SquaredDistance(e.Rotation[:], offset[3:])}
	}
	for range 100 {
		bound := uncertainty.Bound{Centre: pose(), Shape: [36]float64(shape(6)), Translation: geom.Mat(shape(3)), Rotation: geom.Mat(shape(3))}
		a := Answer{Bound: bound, Covariance: [36]float64(shape(6)), Observation: &Observation{}}
		truth := pose()
		want := depths(a.Placed(), truth)
		a.Observation.Fixed = capture.Fixed{Name: "map", Camera: new(pose())}
		got := depths(a.Placed(), geom.Compose(*a.Observation.Fixed.Camera, truth))
		for i := range want {
			if !(math.Abs(got[i]/want[i]-1) < 1e-10) {
				t.Fatalf("depths %v became %v", want, got)
			}
		}
	}
}

func TestTheAxisAngleJustHoldsTheAxis(t *testing.T) {
	rng, axis := posetest.Rand(2), geom.Vec{0, 0, 1}
	group, _ := symmetry.New([]symmetry.Turn{{Axis: axis}}, 1)
	for range 10 {
		bound, root := randomBound(rng, 0.03, 0.1, 2)
		a := Answer{Bound: bound, Observation: &Observation{Object: &object.Object{Symmetries: group}}}
		direction, angle, _ := a.Axis()
		widest := deepest(rng, func(w witness) float64 {
			return geom.Angle(direction, geom.Apply(geom.Displace(a.Centre, w.offset(root)).R, axis))
		})
		if widest > angle || widest < 0.97*angle {
			t.Errorf("the axis sweeps %g, and its angle is %g", widest, angle)
		}
	}
}
