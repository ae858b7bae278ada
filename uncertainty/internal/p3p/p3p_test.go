package p3p

import (
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

func TestOneSolutionIsTheTruePose(t *testing.T) {
	for seed := range uint64(300) {
		r := posetest.Table
		r.Keypoints = 3
		r.Noise = 0
		r.Range = float64(2 + seed%100)
		s := r.Scene(posetest.Rand(seed))
		isTrue := func(p geom.Pose) bool {
			e := geom.Offset(s.Truth, p)
			return geom.Norm(geom.Vec(e[:3]))+geom.Norm(geom.Vec(e[3:])) < 1e-3
		}
		if poses := Poses(nil, s.K, [3]geom.Vec(s.Points), [3][2]float64(s.Pixels)); !slices.ContainsFunc(poses, isTrue) {
			t.Errorf("seed %d: none of %d poses is the true one", seed, len(poses))
		}
	}
}
