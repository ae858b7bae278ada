package calibration

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"slue/camera"
	"slue/internal/cues/keypoints"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/uncertainty"
)

// labelledAt are frames of an object at the poses that place gives: the true one, and the one that the detector sees.
// A deviation of 0 gives detections with none.
func labelledAt(t *testing.T, rng *rand.Rand, o *object.Object, count int, deviation float64, place func() (truth, seen geom.Pose)) (frames []Labelled) {
	t.Helper()
	lens, err := camera.New(camera.Info{K: scene.K}, false)
	if err != nil {
		t.Fatal(err)
	}
	for range count {
		truth, seen := place()
		d := estimatetest.Detection(rng, o, lens, seen)
		if deviation > 0 {
			d.Deviations = slices.Repeat([]float64{deviation}, len(o.Keypoints))
		}
		frames = append(frames, Labelled{Observation: observe(t, o, lens, d), Truth: truth})
	}
	return frames
}

func tuneNoise(o *object.Object, frames []Labelled) (*object.Noise, error) {
	model, err := keypoints.Of(o).TuneNoise(Examples(frames, keypoints.Name))
	return &model, err
}

func TestWhereTurnsAreFarOffTuningChoosesARigidModelWhoseBoundsHoldAndStayShort(t *testing.T) {
	posetest.SkipIfShort(t)
	rng := posetest.Rand(6)
	place := func() (truth, seen geom.Pose) {
		truth = posetest.Table.Scene(rng).Truth
		return truth, geom.Pose{R: geom.Mul(geom.Exp(geom.Scale(0.17, posetest.Gaussian(rng))), truth.R), T: truth.T}
	}
	model, err := tuneNoise(toy, labelledAt(t, rng, toy, 40, 0, place))
	if err != nil || !model.Rigid {
		t.Fatalf("%+v, %v", model, err)
	}
	reach := map[bool]float64{}
	for _, rigid := range []bool{true, false} {
		tuned := *toy
		tuned.Noise, model.Rigid = model, rigid
		c, _, err := calibrateToy(t, labelledAt(t, rng, &tuned, 200, 0, place), fit, 0.1)
		if err != nil {
			t.Fatal(err)
		}
		promise, _ := c.Promise(0.1)
		var held int
		var reaches []float64
		for _, f := range labelledAt(t, rng, &tuned, 200, 0, place) {
			r := f.Bound(t.Context(), promise, uncertainty.Options{})
			if f.Scored().Pose <= promise.Margin {
				held++
				if !r.Contains(f.Truth) {
					t.Fatalf("a pose of the set is outside its bound: %s %s", r.Status, r.Reason)
				}
			}
			reaches = append(reaches, geom.LongestAxis(r.Translation))
		}
		if reach[rigid] = geom.Median(reaches); held < 165 || held > 193 {
			t.Errorf("rigid %t holds %d of 200", rigid, held)
		}
	}
	if reach[true] > reach[false]/3 {
		t.Errorf("the bounds reach %v", reach)
	}
}

func TestAFlatObjectThatFlipsKeepsBothPartsOfItsSet(t *testing.T) {
	posetest.SkipIfShort(t)
	rng, flat := posetest.Rand(7), *toy
	flat.Keypoints = nil
	for _, point := range toy.Keypoints {
		flat.Keypoints = append(flat.Keypoints, geom.Vec{point[0], point[1], 0})
	}
	frames := labelledAt(t, rng, &flat, 60, 0, func() (truth, seen geom.Pose) {
		sine, cosine := math.Sincos(2 * math.Pi * rng.Float64())
		truth = geom.Pose{R: geom.Exp(geom.Vec{0.8 * cosine, 0.8 * sine, 0}), T: geom.Vec{0, 0, 2.5}}
		return truth, truth
	})
	if model, err := tuneNoise(&flat, frames); err != nil || model.Rigid {
		t.Errorf("%+v, %v", model, err)
	}
}

// On a poor frame the network expects twice the error, and the whole pose has it, but the keypoints agree as well as ever.
func TestAfterTuningOnGoodFramesTheDeviationsOfPoorOnesStillWidenTheirSets(t *testing.T) {
	posetest.SkipIfShort(t)
	rng := posetest.Rand(8)
	frames := func(o *object.Object, count int, deviation float64) []Labelled {
		return labelledAt(t, rng, o, count, deviation, func() (truth, seen geom.Pose) {
			truth = posetest.Table.Scene(rng).Truth
			return truth, geom.Pose{R: geom.Mul(geom.Exp(geom.Scale(0.04*deviation, posetest.Gaussian(rng))), truth.R), T: truth.T}
		})
	}
	tuned := *toy
	var err error
	if tuned.Noise, err = tuneNoise(toy, frames(toy, 40, 1)); err != nil {
		t.Fatal(err)
	}
	typicalScore := func(deviation float64) float64 {
		var scores []float64
		for _, s := range Samples(frames(&tuned, 400, deviation)) {
			scores = append(scores, s.Pose)
		}
		return geom.Median(scores)
	}
	if good, poor := typicalScore(1), typicalScore(2); poor > good {
		t.Errorf("good frames score %.3g and poor ones %.3g under %+v", good, poor, tuned.Noise)
	}
}

// If this number moves, every stored rigid calibration is silently wrong.
func TestARigidModelScoresAsItDidWhenCalibrationsWereStored(t *testing.T) {
	f, cue := passing(simulate(t, posetest.Rand(9), 5, 0.3))[0], keypoints.Of(toy)
	cue.Noise.Rigid = true
	rigid, err := fitset.New(cue.Rows(f.Terms[0]), f.Points, &f.Fit.Centre)
	if err != nil {
		t.Fatal(err)
	}
	if score := rigid.Score(f.Truth); math.Abs(score/3.231479-1) > 1e-5 {
		t.Errorf("score %.7g", score)
	}
}

func TestTuningFindsAPlantedOffsetAndANoisyKeypoint(t *testing.T) {
	posetest.SkipIfShort(t)
	rng := posetest.Rand(5)
	lens, err := camera.New(camera.Info{K: scene.K}, false)
	if err != nil {
		t.Fatal(err)
	}
	planted := geom.Vec{0.003, 0, -0.004}
	gather := func(o *object.Object) (frames []Labelled) {
		for range 150 {
			truth, d := posetest.Table.Scene(rng).Truth, network.Detection{Zoom: 1, Confidences: slices.Repeat([]float64{0.8}, 10)}
			for i, point := range o.Keypoints {
				sigma := 0.5
				switch i {
				case 2:
					point = geom.Add(point, planted)
				case 7:
					sigma = 1.5
				}
				at := geom.Project(lens.K, geom.Transform(truth, point))
				d.Pixels = append(d.Pixels, [2]float64{at[0] + sigma*rng.NormFloat64(), at[1] + sigma*rng.NormFloat64()})
			}
			frames = append(frames, Labelled{Observation: observe(t, o, lens, d), Truth: truth})
		}
		return frames
	}
	tuned := *toy
	// Tuning an object that is already tuned must leave it about as it is.
	for range 2 {
		model, err := Tune(estimate.KeypointsModel(&tuned), gather(&tuned))
		if err != nil {
			t.Fatal(err)
		}
		tuned = *model.TunedObject()
		if ratio := tuned.Scales[7] / tuned.Scales[2]; geom.Norm(geom.Sub(tuned.Offsets[2], planted)) > 5e-4 || geom.Norm(tuned.Offsets[0]) > 5e-4 || math.Abs(ratio-3) > 0.5 {
			t.Errorf("scales %.2f, offsets %.4f", tuned.Scales, tuned.Offsets)
		}
	}
}
