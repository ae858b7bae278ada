package pipeline

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
)

// sightings are of an object at the poses that place gives: the true one, and the one that the detector sees.
func sightings(t *testing.T, rng *rand.Rand, o *detector.Object, count int, place func() (truth, seen geom.Pose)) (frames []Labelled) {
	t.Helper()
	lens, err := camera.New(camera.Info{K: scene.K}, false)
	if err != nil {
		t.Fatal(err)
	}
	for range count {
		truth, seen := place()
		d := detector.Detection{Zoom: 1, Confidences: slices.Repeat([]float64{0.8}, len(o.Keypoints))}
		for _, point := range o.Keypoints {
			at := geom.Project(lens.K, geom.Transform(seen, point))
			d.Pixels = append(d.Pixels, [2]float64{at[0] + rng.NormFloat64(), at[1] + rng.NormFloat64()})
		}
		frames = append(frames, Labelled{Observation: gate(o, lens, d), Truth: truth})
	}
	return frames
}

func TestWhereTurnsAreFarOffTuningChoosesARigidModelWhoseBoundsHoldAndStayShort(t *testing.T) {
	rng := posetest.Rand(6)
	place := func() (truth, seen geom.Pose) {
		truth = posetest.Table.Scene(rng).Truth
		return truth, geom.Pose{R: geom.Mul(geom.Exp(geom.Scale(0.17, posetest.Gaussian(rng))), truth.R), T: truth.T}
	}
	model, err := TuneNoise(object, sightings(t, rng, object, 40, place))
	if err != nil || !model.Rigid {
		t.Fatalf("%+v, %v", model, err)
	}
	reach := map[bool]float64{}
	for _, rigid := range []bool{true, false} {
		tuned := *object
		tuned.Noise, model.Rigid = model, rigid
		c, _, err := Calibrate(t.Context(), sightings(t, rng, &tuned, 200, place), fit, 0.1)
		if err != nil {
			t.Fatal(err)
		}
		level, _ := c.Scores.At(0.1)
		var held int
		var reaches []float64
		for _, f := range sightings(t, rng, &tuned, 200, place) {
			r := f.Bound(t.Context(), level, uncertainty.Options{})
			if f.Scored().Pose <= level.Margin {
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
	rng, flat := posetest.Rand(7), *object
	flat.Keypoints = nil
	for _, point := range object.Keypoints {
		flat.Keypoints = append(flat.Keypoints, geom.Vec{point[0], point[1], 0})
	}
	frames := sightings(t, rng, &flat, 60, func() (truth, seen geom.Pose) {
		sine, cosine := math.Sincos(2 * math.Pi * rng.Float64())
		truth = geom.Pose{R: geom.Exp(geom.Vec{0.8 * cosine, 0.8 * sine, 0}), T: geom.Vec{0, 0, 2.5}}
		return truth, truth
	})
	if model, err := TuneNoise(&flat, frames); err != nil || model.Rigid {
		t.Errorf("%+v, %v", model, err)
	}
}

// On a poor frame the network expects twice the error, and the whole pose has it, but the keypoints agree as well as ever.
func TestAfterTuningOnGoodFramesTheDeviationsOfPoorOnesStillWidenTheirSets(t *testing.T) {
	rng := posetest.Rand(8)
	frames := func(o *detector.Object, count int, deviation float64) []Labelled {
		seen := sightings(t, rng, o, count, func() (truth, seen geom.Pose) {
			truth = posetest.Table.Scene(rng).Truth
			return truth, geom.Pose{R: geom.Mul(geom.Exp(geom.Scale(0.04*deviation, posetest.Gaussian(rng))), truth.R), T: truth.T}
		})
		for i, f := range seen {
			f.detection.Deviations = slices.Repeat([]float64{deviation}, len(o.Keypoints))
			seen[i].Observation = gate(o, f.Camera, f.detection)
		}
		return seen
	}
	tuned := *object
	var err error
	if tuned.Noise, err = TuneNoise(object, frames(object, 40, 1)); err != nil {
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

func TestACalibrationKeepsTheKindOfModelThatItWasMadeWith(t *testing.T) {
	const rigidDefault = "noise: {keypoint: 0.5, across: 0.6, along: 0.25, tilt: 0.5, roll: 0.4, misfit: 0.9, rigid: true}\n"
	for name, edit := range map[string][2]string{"racecar": {"gate:", rigidDefault + "gate:"}, "lmo-can": {"rigid: true", "rigid: false"}} {
		folder := t.TempDir()
		if err := os.CopyFS(folder, os.DirFS("../models/"+name)); err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(folder, detector.ObjectFile)
		text, _ := os.ReadFile(path)
		if err := os.WriteFile(path, []byte(strings.Replace(string(text), edit[0], edit[1], 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		edited, err := detector.LoadObject(folder)
		if err != nil {
			t.Fatal(err)
		}
		if loaded, _, err := Load(folder, ""); err != nil || loaded.Noise.Rigid == edited.Noise.Rigid {
			t.Errorf("%s: the calibration's scores are put to another kind of model (%v)", name, err)
		}
	}
}

// If this number moves, every stored rigid calibration is silently wrong.
func TestARigidModelScoresAsItDidWhenCalibrationsWereStored(t *testing.T) {
	f, model := passing(simulate(t, posetest.Rand(9), 5, 0.3))[0], noiseOf(object)
	model.Rigid = true
	rigid, err := f.errors.Fit(model)
	if err != nil {
		t.Fatal(err)
	}
	if score := rigid.Score(f.Truth); math.Abs(score/3.231479-1) > 1e-5 {
		t.Errorf("score %.7g", score)
	}
}
