package calibration_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/cues/depth/depthtest"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
)

// A depthRig films a toy that is a box.
type depthRig struct {
	t     *testing.T
	model estimate.Model
}

func newDepthRig(t *testing.T) depthRig {
	toy := estimatetest.Toy()
	toy.Surface, toy.Mesh = toy.Keypoints, depthtest.Box(toy.BoxSize)
	model, err := estimate.FolderModel(toy).WithCues([]string{"keypoints", "depth"})
	if err != nil {
		t.Fatal(err)
	}
	return depthRig{t, model}
}

// frames have the same poses and detections each time. depthOf takes a frame's number, and what a sensor sees in it.
func (r depthRig) frames(count int, depthOf func(int, *depthtest.View) *capture.Depth) (all []calibration.Labelled) {
	rng, toy := posetest.Rand(1), r.model.Object
	lens, _ := camera.New(camera.Info{K: geom.Mat{200, 0, 80, 0, 200, 60, 0, 0, 1}}, false)
	for i := range count {
		truth := geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0, 0, 0.6 + 0.2*rng.Float64()}}
		detection := estimatetest.Detection(rng, toy, lens, truth)
		c := estimatetest.Capture(lens, 0)
		c.Depth = depthOf(i, depthtest.NewView(lens).Draw(toy.Mesh, truth))
		e := estimatetest.Estimator(r.t, r.model, func(*cues.Shot) network.Detection { return detection })
		all = append(all, calibration.Labelled{Observation: e.Observe(c).Observations[0], Truth: truth, ID: fmt.Sprint(i)})
	}
	return all
}

func working(_ int, v *depthtest.View) *capture.Depth { return v.Depth() }
func cutOff(int, *depthtest.View) *capture.Depth      { return nil }

// holed has depth in one corner, and none on the toy.
func holed(_ int, v *depthtest.View) *capture.Depth {
	clear(v.Z)
	v.Z[0] = 1
	return v.Depth()
}

func (r depthRig) calibrate(frames []calibration.Labelled) *calibration.Calibration {
	c, _, err := fitRequest(r.model, 0.2).CalibrateThinned(r.t.Context(), frames, true)
	if err != nil {
		r.t.Fatal(err)
	}
	return c
}

func TestDepthThatDropsOutKeepsThePromiseOfACameraWithNone(t *testing.T) {
	r := newDepthRig(t)
	with := promiseAt(t, r.calibrate(r.frames(16, working)), 0.2)
	plain := depthRig{t, r.model.WithoutDepth()}
	without := promiseAt(t, plain.calibrate(plain.frames(16, cutOff)), 0.2)

	dropped := r.frames(1, cutOff)[0].Bound(t.Context(), with, uncertainty.Options{})
	want := plain.frames(1, cutOff)[0].Bound(t.Context(), without, uncertainty.Options{})
	if math.Abs(dropped.Level-want.Level) > 1e-9 || dropped.Centre != want.Centre || dropped.Probability != 0.8 {
		t.Errorf("the level is %g and not %g, with the probability %g: %v", dropped.Level, want.Level, dropped.Probability, dropped.Doubts)
	}
	if said := dropped.Observation.Lapses.String(); said != "depth is left out: the data has no depth images" {
		t.Error(said)
	}
	kept := r.frames(1, working)[0].Bound(t.Context(), with, uncertainty.Options{})
	if kept.Probability != 0.8 || geom.LongestAxis(kept.Translation) > geom.LongestAxis(want.Translation)/2 {
		t.Errorf("with depth, %g m at %g", geom.LongestAxis(kept.Translation), kept.Probability)
	}
}

func TestDepthThatDoesNotFitBorrowsNoPromise(t *testing.T) {
	r := newDepthRig(t)
	wrongUnit := func(_ int, v *depthtest.View) *capture.Depth { return v.Misread(posetest.Rand(0), 10, 0).Depth() }
	answer := func(c *calibration.Calibration, depthOf func(int, *depthtest.View) *capture.Depth) estimate.Answer {
		return r.frames(1, depthOf)[0].Bound(t.Context(), promiseAt(t, c, 0.2), uncertainty.Options{})
	}
	if a := answer(r.calibrate(r.frames(8, working)), holed); a.Probability != 0 || !strings.Contains(a.Doubts.String(), "holes where the object is") {
		t.Errorf("%g: %v", a.Probability, a.Doubts)
	}

	mixed := r.calibrate(slices.Concat(r.frames(12, working)[6:], r.frames(6, holed)))
	if a := answer(mixed, holed); a.Probability == 0 || a.Observation.Combination().String() != "keypoints,unfit-depth" {
		t.Errorf("%v has %g: %v", a.Observation.Combination(), a.Probability, a.Doubts)
	}
	a := answer(mixed, wrongUnit)
	if a.Probability != 0 || !strings.Contains(a.Doubts.String(), "the depth's unit") || a.Centre != answer(mixed, cutOff).Centre {
		t.Errorf("%g: %v", a.Probability, a.Doubts)
	}
}
