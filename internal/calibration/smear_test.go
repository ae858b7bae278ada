package calibration

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/estimate/smear"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/ground/typed"
	"slue/uncertainty"
)

// bars are upright, and each edge between two is spread over some pixels.
func bars(width, height int, spread float64) picture.Image {
	const pitch = 30
	frame := picture.Black(width, height)
	for x := range width {
		fromEdge := math.Abs(math.Mod(float64(x), 2*pitch)-pitch) - pitch/2
		grey := byte(128 + 200*min(max(fromEdge/spread, -0.5), 0.5))
		copy(frame.RGB[3*x:], []byte{grey, grey, grey})
	}
	for y := 1; y < height; y++ {
		copy(frame.RGB[3*width*y:], frame.RGB[:3*width])
	}
	return frame
}

func TestAFrameMoreSmearedThanTheCalibrationsIsDoubted(t *testing.T) {
	rng := posetest.Rand(1)
	lens, err := camera.New(camera.Info{K: scene.K}, false)
	if err != nil {
		t.Fatal(err)
	}
	observed := func(spread float64) estimate.Observation {
		shot := estimatetest.Capture(lens, 0)
		blank, _ := shot.Decode()
		shot.Decode = func() (picture.Image, error) { return bars(blank.Width, blank.Height, spread), nil }
		detect := func(*cues.Shot) network.Detection { return estimatetest.Detection(rng, toy, lens, scene.Truth) }
		return estimatetest.Estimator(t, estimate.KeypointsModel(toy), detect).Observe(shot).Observations[0]
	}
	for _, trial := range []struct {
		calibrated, live float64
		older, doubted   bool
	}{
		{calibrated: 2, live: 2},
		{calibrated: 2, live: 1},
		{calibrated: 2, live: 11, doubted: true},
		{calibrated: 20, live: 20},
		{calibrated: 2, live: 2, older: true},
		{calibrated: 2, live: 20, older: true, doubted: true},
	} {
		var frames []Labelled
		for range 20 {
			frames = append(frames, Labelled{Observation: observed(trial.calibrated), Truth: scene.Truth})
		}
		made, _, err := calibrateToy(t, frames, fit, 0.1)
		if err != nil {
			t.Fatal(err)
		}
		if trial.older {
			made.Conditions.Sharpness = nil
		}
		path := filepath.Join(t.TempDir(), "calibration.json")
		if err := made.Save(path); err != nil {
			t.Fatal(err)
		}
		c, err := typed.Load(path, typed.MaxJSON, func(text []byte) (*Calibration, error) { return Parse(text, toy) })
		if err != nil {
			t.Fatal(err)
		}
		promise, err := c.Promise(0.1)
		if err != nil {
			t.Fatal(err)
		}
		o := observed(trial.live)
		a := o.Bound(t.Context(), promise, uncertainty.Options{})
		if a.Status != uncertainty.OK || slices.Contains(causes(a), "smeared") != trial.doubted || (a.Probability == 0) != trial.doubted {
			t.Errorf("%+v: %s at %g, with %v", trial, a.Status, a.Probability, a.Doubts)
		}
	}
}

// Each recording has a smear of its own, about which its frames scatter.
func TestSharpFramesAreDoubtedNoMoreOftenThanIsStated(t *testing.T) {
	rng := posetest.Rand(2)
	recording := func(name int, added smear.Smear) (frames []Labelled) {
		window, object := 1.7+0.1*rng.NormFloat64(), 1.7+0.1*rng.NormFloat64()
		for i := range 2 + rng.IntN(10) {
			f := Labelled{ID: fmt.Sprint(name, "/", i)}
			f.Smear = smear.Smear{Window: window + added.Window + 0.02*rng.NormFloat64(), Object: object + added.Object + 0.02*rng.NormFloat64()}
			frames = append(frames, f)
		}
		return frames
	}
	doubted := func(s *Sharpness, frames []Labelled) (share float64) {
		for _, f := range frames {
			if s.Doubt(&estimate.Answer{Observation: &f.Observation}) != nil {
				share += 1 / float64(len(frames))
			}
		}
		return share
	}
	const trials, tested = 100, 20
	for _, recordings := range []int{3, 19, 120} {
		var stated, falsely, byWindow, byObject float64
		for range trials {
			var frames []Labelled
			for k := range recordings {
				frames = append(frames, recording(k, smear.Smear{})...)
			}
			s := sharpnessOf(frames)
			stated = s.FalseRate
			for range tested {
				falsely += doubted(s, recording(0, smear.Smear{})) / (trials * tested)
			}
			byWindow += doubted(s, recording(0, smear.Smear{Window: 0.6})) / trials
			byObject += doubted(s, recording(0, smear.Smear{Object: 0.6})) / trials
		}
		t.Logf("%d recordings: stated %.3f, false %.3f; smeared, %.2f and %.2f", recordings, stated, falsely, byWindow, byObject)
		if falsely > stated || min(byWindow, byObject) < 0.95 {
			t.Fail()
		}
	}
}
