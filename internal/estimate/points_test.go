package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/uncertainty"
)

// A rootedShape is F·F', so F takes the unit sphere to its surface.
type rootedShape struct{ *mat.Dense }

func (f rootedShape) shape() (shape [36]float64) {
	mat.NewDense(6, 6, shape[:]).Mul(f, f.T())
	return shape
}

// sample is on the surface, or as far towards it as ρ can go.
func (f rootedShape) sample(rng *rand.Rand) (e [6]float64) {
	u := mat.NewVecDense(6, nil)
	for i := range 6 {
		u.SetVec(i, rng.NormFloat64())
	}
	mat.NewVecDense(6, e[:]).MulVec(f, u)
	floats.Scale(1/max(u.Norm(2), geom.Norm(geom.Vec(e[3:]))/2), e[:])
	return e
}

// turningAbout is a bound whose poses all nearly agree on where the end of this arm is.
func turningAbout(rng *rand.Rand, arm geom.Vec, shift, turn float64) rootedShape {
	f := mat.NewDense(6, 6, nil)
	for column := range 6 {
		// Columns of unlike sizes make it long and thin.
		rho := geom.Scale(turn*math.Pow(rng.Float64(), 3), posetest.Gaussian(rng))
		d := geom.Sub(geom.Scale(shift, posetest.Gaussian(rng)), geom.Cross(rho, arm))
		f.SetCol(column, append(d[:], rho[:]...))
	}
	return rootedShape{f}
}

// worstLevel is at most 1 if the point's bound holds it in each of many poses of the answer's.
func worstLevel(rng *rand.Rand, f rootedShape, a *Answer) (worst float64) {
	bound := a.NamedPoints()[0]
	inverse := geom.Inverse(bound.Shape)
	for range 500 {
		pose := a.Observation.Fixed.Place(geom.Displace(a.Centre, f.sample(rng)))
		off := geom.Sub(geom.Transform(pose, a.Observation.Object.NamedPoints[0].At), bound.Position)
		worst = max(worst, geom.Dot(off, geom.Apply(inverse, off)))
	}
	return worst
}

func answerWithPoint(rng *rand.Rand, f rootedShape, arm geom.Vec) *Answer {
	centre := geom.Pose{R: posetest.Rotation(rng), T: posetest.Gaussian(rng)}
	pad := object.NamedPoint{Name: "pad", At: geom.Apply(geom.Transpose(centre.R), arm)}
	return &Answer{
		Bound: uncertainty.Bound{Status: uncertainty.OK, Centre: centre, Shape: f.shape()},
		Observation: &Observation{
			Object: &object.Object{NamedPoints: []object.NamedPoint{pad}},
			Fixed:  capture.Fixed{Name: "odom", Camera: &geom.Pose{R: posetest.Rotation(rng), T: posetest.Gaussian(rng)}},
		},
	}
}

func TestANamedPointIsHeldAtAnyAngle(t *testing.T) {
	rng := posetest.Rand(1)
	for _, turn := range []float64{1e-4, 0.01, 0.1, 0.4, 1, 2, 20} {
		closest := 0.0
		for trial := range 120 {
			arm := posetest.Gaussian(rng)
			// Round the point itself only the second-order rest is left. Round the origin, only the turn is.
			pivot := []geom.Vec{arm, {}, posetest.Gaussian(rng)}[trial%3]
			f := turningAbout(rng, pivot, turn*math.Pow(10, -4*rng.Float64()), turn)
			level := worstLevel(rng, f, answerWithPoint(rng, f, arm))
			if !(level <= 1) {
				t.Fatalf("turns of about %g put the point at level %g", turn, level)
			}
			closest = max(closest, level)
		}
		if closest < 0.8 {
			t.Errorf("with turns of about %g, no point came beyond level %g", turn, closest)
		}
	}
}

func TestANamedPointsBoundUsesTheCorrelation(t *testing.T) {
	rng := posetest.Rand(2)
	for range 20 {
		arm := geom.Unit(posetest.Gaussian(rng))
		f := turningAbout(rng, arm, 1e-4, 0.03)
		point, origin := geom.LongestAxis(answerWithPoint(rng, f, arm).NamedPoints()[0].Shape), geom.LongestAxis(geom.Block(f.shape(), 0, 0))
		if point > origin/5 {
			t.Errorf("the point that the poses turn about is within %g m, and the origin within %g m", point, origin)
		}
	}
}

func TestANamedPointStaysNearTheOriginWhateverTheRotationsBound(t *testing.T) {
	for _, arm := range []geom.Vec{{}, {0, 0.3, 0}} {
		shape := ball(3, 50)
		for i := range 3 {
			shape[7*i] = 0.01 * 0.01
		}
		if reach, want := geom.LongestAxis(shapeAtArm(shape, arm)), 0.01+2*geom.Norm(arm); math.Abs(reach-want) > 1e-6 {
			t.Errorf("the bound reaches %g m, want %g", reach, want)
		}
	}
}
