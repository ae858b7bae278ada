package pnp

import (
	"math"
	"math/rand/v2"
	"slices"

	"slue/internal/ground/geom"
	"slue/uncertainty/internal/p3p"
)

const robustSamples = 80

// Robust fits the keypoints that agree on a pose to within tolerance pixels, and says which they are. Its sampling
// has a fixed seed, so the same input always gives the same answer.
func (p Problem) Robust(tolerance float64) (geom.Pose, []bool, error) {
	pose, err := p.Solve()
	if err != nil {
		return pose, nil, err
	}
	used := p.used()
	inliers := p.inliers(pose, tolerance)
	if !slices.ContainsFunc(used, func(i int) bool { return !inliers[i] }) {
		return pose, inliers, nil
	}

	// A point costs its error up to the tolerance and no more, so gross errors do not pull on the pose.
	capped := func(pose geom.Pose) (sum float64) {
		for _, i := range used {
			sum += p.Weights[i] * math.Min(p.squaredError(pose, i), tolerance*tolerance)
		}
		return sum
	}
	rng := rand.New(rand.NewPCG(1, 1))
	least := capped(pose)
	var candidates []geom.Pose
	for range robustSamples {
		var points [3]geom.Vec
		var pixels [3][2]float64
		for i := range points {
			j := i + rng.IntN(len(used)-i)
			used[i], used[j] = used[j], used[i]
			points[i], pixels[i] = p.Points[used[i]], p.Pixels[used[i]]
		}
		candidates = p3p.Poses(candidates[:0], p.K, points, pixels)
		for _, candidate := range candidates {
			if cost := capped(candidate); cost < least {
				pose, least = candidate, cost
			}
		}
	}

	inliers = p.inliers(pose, tolerance)
	for range 3 {
		kept := p
		kept.Weights = slices.Clone(p.Weights)
		for i, in := range inliers {
			if !in {
				kept.Weights[i] = 0
			}
		}
		if pose, err = kept.Solve(); err != nil {
			return pose, inliers, err
		}
		before := inliers
		inliers = p.inliers(pose, tolerance)
		if slices.Equal(inliers, before) {
			break
		}
	}
	return pose, inliers, nil
}

func (p Problem) inliers(pose geom.Pose, tolerance float64) []bool {
	inliers := make([]bool, len(p.Points))
	for i, w := range p.Weights {
		inliers[i] = w > 0 && p.squaredError(pose, i) <= tolerance*tolerance
	}
	return inliers
}
