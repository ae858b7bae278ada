package eval

import (
	"fmt"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/boxes"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/uncertainty"
)

// evaluate runs on an odd number of frames, whose labels a function may spoil.
func evaluate(t *testing.T, id func(i int) string, label func(i int, truth *geom.Pose)) *Report {
	t.Helper()
	rng := posetest.Rand(1)
	var frames []calibration.Labelled
	toy := &object.Object{Surface: []geom.Vec{{}}}
	for i := range 81 {
		recipe := posetest.Table
		recipe.Radii, recipe.Range = [2]float64{1, 1}, 4+float64(i%3)
		s := recipe.Scene(rng)
		lens, _ := camera.New(camera.Info{K: s.K}, false)
		var covariance []float64
		for range s.Points {
			covariance = append(covariance, 1, 0, 0, 1)
		}
		fit, err := uncertainty.NewFit(uncertainty.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels}, covariance)
		if err != nil {
			t.Fatal(err)
		}
		label(i, &s.Truth)
		frames = append(frames, calibration.Labelled{ID: id(i), Truth: s.Truth, Observation: estimate.Observation{
			Status: uncertainty.OK, Camera: lens, Points: s.Points, Object: toy, Fit: fit,
			Keypoints: cues.Keypoints{Pixels: s.Pixels, Weights: boxes.Weights(s.Radii), Centre: fit.Centre, Covariance: fit.Covariance()},
		}})
	}
	r, err := RunModel(t.Context(), estimate.Model{Object: toy}, nil, frames, Options{Methods: []string{"fit-1"}, Splits: 2})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func numbered(i int) string { return fmt.Sprint(i) }

func TestAlikeFramesPassAndEveryOneIsTested(t *testing.T) {
	r := evaluate(t, numbered, func(int, *geom.Pose) {})
	if len(r.Warnings) > 0 || r.HeldOut[0].Frames+r.HeldOut[1].Frames != 81 || len(r.averaged.trials) != 81 {
		t.Errorf("%+v; RANSAG's average ran %d times; %q", r.HeldOut, len(r.averaged.trials), r.Warnings)
	}
	if near, far := r.ByRange[0], r.ByRange[2]; near.Frames != 27 || near.To > 0.81 || far.From < 1.19 || *far.Centimetres < 1.5**near.Centimetres {
		t.Errorf("%+v", r.ByRange)
	}
}

func TestTheHeadlineFailsWhenLaterFramesDiffer(t *testing.T) {
	posetest.SkipIfShort(t)
	drift := func(i int, truth *geom.Pose) {
		if i >= 50 {
			truth.T[0] += 0.005
		}
	}
	recorded := func(i int) string { return fmt.Sprint(i/50, "/", i) }
	for tested, r := range map[string]*Report{"later frames": evaluate(t, numbered, drift), "later recordings": evaluate(t, recorded, drift)} {
		random, row := r.Coverage[4], r.HeldOut[0]
		if row.Tested != tested || row.Set.Value > 0.3 || random.Set.Value < 0.8 || !strings.Contains(strings.Join(r.Warnings, ""), "on "+tested) {
			t.Errorf("%+v, with random halves at %g; %q", row, random.Set.Value, r.Warnings)
		}
	}
}

func TestRandomLabelsAreCalledUseless(t *testing.T) {
	rng := posetest.Rand(2)
	r := evaluate(t, numbered, func(_ int, truth *geom.Pose) { truth.R = posetest.Rotation(rng) })
	if !strings.Contains(strings.Join(r.Warnings, ""), "of no use") {
		t.Errorf("%q", r.Warnings)
	}
}
