// Package baseline holds the earlier methods that SLUE is compared with. Both bound the pose set by two balls.
//
// They are given the same relaxations, solver and certificate check as package uncertainty, which are stronger than
// their published ones. So a difference in volume comes from the shape of the bound alone.
package baseline

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/internal/p3p"
	"slue/uncertainty/internal/relax"
	"slue/uncertainty/pnp"
)

// Ball is a set of d, or of ρ.
type Ball struct {
	Middle [3]float64
	Radius float64
}

// Balls is a bound, if its Status is OK.
type Balls struct {
	Status                uncertainty.Status
	Centre                uncertainty.Pose
	Translation, Rotation Ball
}

// Contains reports whether a pose is in both balls.
func (b Balls) Contains(p uncertainty.Pose) bool {
	e := geom.Offset(b.Centre, p)
	return b.Status == uncertainty.OK && geom.Norm(geom.Sub(geom.Vec(e[:3]), b.Translation.Middle)) <= b.Translation.Radius &&
		geom.Norm(geom.Sub(geom.Vec(e[3:]), b.Rotation.Middle)) <= b.Rotation.Radius
}

// poseSet is a problem's boxes and its centre, whose poses are measured from the pinhole at origin.
type poseSet struct {
	*relax.Boxes
	centre geom.Pose
	origin geom.Vec
}

func setOf(p uncertainty.Problem, discs bool) poseSet {
	return poseSet{
		Boxes:  relax.NewBoxes(p.K, p.Points, p.Pixels, p.Radii, discs),
		centre: geom.Pose{R: p.Centre.R, T: geom.Sub(p.Centre.T, p.Origin)},
		origin: p.Origin,
	}
}

// RANSAG is the least balls about the average of sampled poses (Yang and Pavone, 2023), at order 1 or 2.
// The problem must be one that uncertainty.Solve takes, with boxes and a centre.
func RANSAG(ctx context.Context, p uncertainty.Problem, discs bool, order int) Balls {
	set := setOf(p, discs)
	set.centre = set.average()
	return set.solve(ctx, order, relax.TranslationBall, relax.RotationBall)
}

// GRCC is the least enclosing balls with free centres (Tang, Lasserre and Yang, 2024), at order 2. Its rotation ball
// is in ρ about the problem's centre. The problem is as for RANSAG.
func GRCC(ctx context.Context, p uncertainty.Problem, discs bool) Balls {
	return setOf(p, discs).solve(ctx, 2, relax.FreeTranslationBall, relax.FreeRotationBall)
}

func (s poseSet) solve(ctx context.Context, order int, translation, rotation relax.Objective) Balls {
	b := Balls{Status: uncertainty.TooFewKeypoints, Centre: s.centre}
	b.Centre.T = geom.Add(b.Centre.T, s.origin)
	if len(s.Keypoints) < pnp.MinPoints {
		return b
	}
	task, err := relax.NewTask(s.Boxes, s.centre)
	if err == nil && order > 1 {
		err = task.Raise(ctx)
	}
	if err == nil {
		b.Translation, err = ball(ctx, task, translation)
	}
	if err == nil {
		b.Rotation, err = ball(ctx, task, rotation)
	}
	switch {
	case errors.Is(err, relax.ErrEmpty):
		b.Status = uncertainty.Empty
	case err != nil:
		b.Status = uncertainty.Failed
	default:
		b.Status = uncertainty.OK
	}
	return b
}

// ball completes the square in H₀₀|x|² + 2·Σ H₀ᵢxᵢ + Σ Hᵢᵢ ≤ 1. With a fixed centre, H has only the first entry.
func ball(ctx context.Context, task *relax.Task, objective relax.Objective) (b Ball, err error) {
	proof, err := task.Prove(ctx, objective)
	if err != nil {
		return b, err
	}
	h, ok := proof.H()
	if !ok {
		return b, relax.ErrRounding
	}
	room := 1.0
	for i := 1; i < geom.Side(h); i++ {
		b.Middle[i-1] = -h[i] / h[0]
		room += h[i]*h[i]/h[0] - h[5*i]
	}
	b.Radius = math.Sqrt(room / h[0])
	return b, nil
}

const averageTrials = 1000

// Average is RANSAG's pose: the mean of the P3P solutions, on pixels drawn from the boxes or discs, that fit them
// all. If none does, it is the problem's own centre.
func Average(p uncertainty.Problem, discs bool) uncertainty.Pose {
	mean := setOf(p, discs).average()
	mean.T = geom.Add(mean.T, p.Origin)
	return mean
}

// size is a pixel error's, in the set's norm.
func (s poseSet) size(du, dv float64) float64 {
	if s.Discs {
		return math.Hypot(du, dv)
	}
	return max(math.Abs(du), math.Abs(dv))
}

func (s poseSet) holds(pose geom.Pose) bool {
	for _, keypoint := range s.Keypoints {
		x := geom.Transform(pose, keypoint.Point)
		at := geom.Project(s.K, x)
		if !(x[2] > 0 && s.size(at[0]-keypoint.Pixel[0], at[1]-keypoint.Pixel[1]) <= keypoint.Radius) {
			return false
		}
	}
	return true
}

// drawPixel is uniform in a keypoint's box or disc.
func (s poseSet) drawPixel(rng *rand.Rand, keypoint relax.Keypoint) [2]float64 {
	for {
		du, dv := 2*rng.Float64()-1, 2*rng.Float64()-1
		if s.size(du, dv) <= 1 {
			return [2]float64{keypoint.Pixel[0] + du*keypoint.Radius, keypoint.Pixel[1] + dv*keypoint.Radius}
		}
	}
}

func (s poseSet) average() geom.Pose {
	if len(s.Keypoints) < 3 {
		return s.centre
	}
	rng := rand.New(rand.NewPCG(1, 1))
	var sum geom.Pose
	var poses []geom.Pose
	count := 0.0
	for range averageTrials {
		var points [3]geom.Vec
		var pixels [3][2]float64
		for k, i := range rng.Perm(len(s.Keypoints))[:3] {
			points[k] = s.Keypoints[i].Point
			pixels[k] = s.drawPixel(rng, s.Keypoints[i])
		}
		poses = p3p.Poses(poses[:0], s.K, points, pixels)
		for _, pose := range poses {
			if s.holds(pose) {
				count++
				sum.T = geom.Add(sum.T, pose.T)
				floats.Add(sum.R[:], pose.R[:])
			}
		}
	}
	// The nearest rotation to M is M·(M'M)^(-1/2).
	squares, axes := geom.Eigen(geom.Mul(geom.Transpose(sum.R), sum.R))
	shrink := geom.Mat{0: 1 / math.Sqrt(squares[0]), 4: 1 / math.Sqrt(squares[1]), 8: 1 / math.Sqrt(squares[2])}
	mean, ok := geom.NearestRotation(geom.Mul(sum.R, geom.Mul(axes, geom.Mul(shrink, geom.Transpose(axes)))))
	if !ok {
		return s.centre
	}
	return geom.Pose{R: mean, T: geom.Scale(1/count, sum.T)}
}
