package noise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty/pnp"
)

// draw makes a frame's errors as the model's words describe them, at the same scale in every frame.
func draw(rng *rand.Rand, m Model) (*Errors, geom.Pose) {
	recipe := posetest.Table
	recipe.Noise, recipe.Radii, recipe.Range = 0, [2]float64{0.3, 1}, 3+5*rng.Float64()
	s := recipe.Scene(rng)
	centroid := geom.Centroid(s.Points)
	var meanWeight, squaredRadius float64
	for i, point := range s.Points {
		meanWeight += 1 / s.Radii[i] / float64(len(s.Points))
		squaredRadius += math.Pow(geom.Norm(geom.Sub(point, centroid)), 2) / float64(len(s.Points))
	}
	at := geom.Transform(s.Truth, centroid)
	random := func(across, along float64) geom.Vec {
		sideways := geom.Cross(geom.Unit(at), posetest.Gaussian(rng))
		return geom.Add(geom.Scale(across, sideways), geom.Scale(along*rng.NormFloat64(), geom.Unit(at)))
	}
	shift := geom.Norm(at) / recipe.Focal / meanWeight
	turn := shift / math.Sqrt(squaredRadius)
	seen := geom.Pose{R: geom.Mul(geom.Exp(random(m.Tilt*turn, m.Roll*turn)), s.Truth.R)}
	seen.T = geom.Sub(geom.Add(at, random(m.Across*shift, m.Along*turn*geom.Norm(at))), geom.Apply(seen.R, centroid))

	p := pnp.Problem{K: s.K, Points: s.Points}
	for i, point := range s.Points {
		pixel, own := geom.Project(s.K, geom.Transform(seen, point)), m.Keypoint*s.Radii[i]
		p.Pixels = append(p.Pixels, [2]float64{pixel[0] + own*rng.NormFloat64(), pixel[1] + own*rng.NormFloat64()})
		p.Weights = append(p.Weights, 1/s.Radii[i])
	}
	return NewErrors(p, p.Refine(s.Truth)), s.Truth
}

var planted = Model{Keypoint: 0.8, Across: 3, Along: 1, Tilt: 2, Roll: 0.7}

func TestUnderItsOwnModelAScoreIsChiSquared(t *testing.T) {
	const frames = 1000
	rng := posetest.Rand(1)
	var score, misfit float64
	for range frames {
		f, truth := draw(rng, planted)
		fit, err := f.Fit(planted)
		if err != nil {
			t.Fatal(err)
		}
		score += fit.Score(truth) / frames
		misfit += f.Misfit() / frames
	}
	if math.Abs(score-6) > 3*math.Sqrt(12.0/frames) || math.Abs(math.Sqrt(misfit)/planted.Keypoint-1) > 0.03 {
		t.Errorf("the mean score is %g, and the mean misfit %g", score, misfit)
	}
}

func TestTuningFindsAPlantedModelDespiteWrongLabels(t *testing.T) {
	rng := posetest.Rand(2)
	frames := make([]Labelled, 200)
	for i := range frames {
		frames[i].Errors, frames[i].Truth = draw(rng, planted)
		if i%50 == 0 {
			frames[i].Truth.R = posetest.Rotation(rng)
		}
	}
	got, err := Tune(frames, Default)
	for _, ratio := range []float64{got.Keypoint / planted.Keypoint, got.Across / planted.Across, got.Along / planted.Along, got.Tilt / planted.Tilt, got.Roll / planted.Roll} {
		if err != nil || math.Abs(math.Log(ratio)) > 0.3 || got.Misfit > 0.6 {
			t.Fatalf("%+v, %v", got, err)
		}
	}
}

func TestAFrameThatFitsBadlyGetsAWiderSet(t *testing.T) {
	f, _ := draw(posetest.Rand(3), planted)
	variance := func(follow float64) float64 {
		fit, _ := f.Fit(Model{Keypoint: 0.1, Misfit: follow})
		return fit.Covariance()[0]
	}
	if want := (8 + 14*f.Misfit()/0.01) / (8 + 14); math.Abs(variance(1)/variance(0)/want-1) > 1e-6 || want < 10 {
		t.Errorf("the variance grows %g times, want %g", variance(1)/variance(0), want)
	}
}

func TestAKeypointOfAlmostNoWeightHardlyWidensTheSet(t *testing.T) {
	s := posetest.Table.Scene(posetest.Rand(4))
	size := func(weight float64) float64 {
		p := pnp.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Weights: slices.Repeat([]float64{0.3}, len(s.Points))}
		p.Weights[0] = weight
		fit, _ := NewErrors(p, p.Refine(s.Truth)).Fit(Default)
		return geom.LongestAxis(geom.Block(fit.Covariance(), 0, 0))
	}
	if ratio := size(1e-4) / size(0); math.Abs(ratio-1) > 0.15 {
		t.Errorf("it is %g times as long as without that keypoint", ratio)
	}
}
