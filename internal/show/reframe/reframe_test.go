package reframe

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/wire"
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
	levels := func(e wire.PoseEllipsoid, p geom.Pose) [3]float64 {
		offset := geom.Offset(e.Pose.Matrix(), p)
		return [3]float64{geom.Level(e.Shape[:], offset[:]), geom.Level(e.Translation[:], offset[:3]), geom.Level(e.Rotation[:], offset[3:])}
	}
	for range 100 {
		before := wire.PoseEllipsoid{Pose: wire.PoseOf(pose()), Shape: [36]float64(shape(6)), Translation: geom.Mat(shape(3)), Rotation: geom.Mat(shape(3))}
		move := Move{Frame: "map", Camera: pose()}
		truth := pose()
		want := levels(before, truth)
		got := levels(move.Message(before).(wire.PoseEllipsoid), geom.Compose(move.Camera, truth))
		for i := range want {
			if !(math.Abs(got[i]/want[i]-1) < 1e-10) {
				t.Fatalf("levels %v became %v", want, got)
			}
		}
	}
}
