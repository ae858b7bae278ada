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

func setOf(p uncertainty.Problem, discs bool) *relax.Set {
	s := relax.Boxes(p.K, p.Points, p.Pixels, p.Radii, discs)
	s.Centre = uncertainty.Pose{R: p.Centre.R, T: geom.Sub(p.Centre.T, p.Origin)}
	return s
}

// RANSAG is the least balls about the average of sampled poses (Yang and Pavone, 2023), at order 1 or 2.
// The problem must be one that uncertainty.Solve takes, with boxes and a centre.
func RANSAG(ctx context.Context, p uncertainty.Problem, discs bool, order int) Balls {
	set := setOf(p, discs)
	set.Centre = average(set)
	return solve(ctx, set, p.Origin, order, relax.TranslationBall, relax.RotationBall)
}

// GRCC is the least enclosing balls with free centres (Tang, Lasserre and Yang, 2024), at order 2. Its rotation ball
// is in ρ about the problem's centre. The problem is as for RANSAG.
func GRCC(ctx context.Context, p uncertainty.Problem, discs bool) Balls {
	return solve(ctx, setOf(p, discs), p.Origin, 2, relax.FreeTranslationBall, relax.FreeRotationBall)
}

func solve(ctx context.Context, set *relax.Set, origin geom.Vec, order int, translation, rotation relax.Objective) Balls {
	b := Balls{Status: uncertainty.TooFewKeypoints, Centre: set.Centre}
	b.Centre.T = geom.Add(b.Centre.T, origin)
	if len(set.Points) < pnp.MinPoints {
		return b
	}
	task, err := relax.NewTask(set)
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
	mean := average(setOf(p, discs))
	mean.T = geom.Add(mean.T, p.Origin)
	return mean
}

func average(set *relax.Set) uncertainty.Pose {
	rng := rand.New(rand.NewPCG(1, 1))
	size := func(du, dv float64) float64 {
		if set.Discs {
			return math.Hypot(du, dv)
		}
		return max(math.Abs(du), math.Abs(dv))
	}
	fits := func(pose geom.Pose) bool {
		for i, point := range set.Points {
			x := geom.Transform(pose, point)
			if at := geom.Project(set.K, x); !(x[2] > 0 && size(at[0]-set.Pixels[i][0], at[1]-set.Pixels[i][1]) <= set.Radii[i]) {
				return false
			}
		}
		return true
	}

	var sum geom.Pose
	var poses []geom.Pose
	count := 0.0
	for trial := 0; trial < averageTrials && len(set.Points) >= 3; trial++ {
		var points [3]geom.Vec
		var pixels [3][2]float64
		for k, i := range rng.Perm(len(set.Points))[:3] {
			du, dv := 2.0, 2.0
			for size(du, dv) > 1 {
				du, dv = 2*rng.Float64()-1, 2*rng.Float64()-1
			}
			points[k], pixels[k] = set.Points[i], [2]float64{set.Pixels[i][0] + du*set.Radii[i], set.Pixels[i][1] + dv*set.Radii[i]}
		}
		poses = p3p.Poses(poses[:0], set.K, points, pixels)
		for _, pose := range poses {
			if fits(pose) {
				count, sum.T = count+1, geom.Add(sum.T, pose.T)
				floats.Add(sum.R[:], pose.R[:])
			}
		}
	}
	// The nearest rotation to M is M·(M'M)^(-1/2).
	squares, axes := geom.Eigen(geom.Mul(geom.Transpose(sum.R), sum.R))
	shrink := geom.Mat{0: 1 / math.Sqrt(squares[0]), 4: 1 / math.Sqrt(squares[1]), 8: 1 / math.Sqrt(squares[2])}
	mean, ok := geom.NearestRotation(geom.Mul(sum.R, geom.Mul(axes, geom.Mul(shrink, geom.Transpose(axes)))))
	if !ok {
		return set.Centre
	}
	return geom.Pose{R: mean, T: geom.Scale(1/count, sum.T)}
}
