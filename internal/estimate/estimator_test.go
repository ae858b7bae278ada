package estimate_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

var (
	scene   = posetest.Table.Scene(posetest.Rand(0))
	lens, _ = camera.New(camera.Info{K: scene.K}, false)
)

func TestAnotherCuesRowsJoinTheSumAndOneThatSeesNothingAddsNone(t *testing.T) {
	toy := estimatetest.Toy()
	detection := estimatetest.Detection(posetest.Rand(1), toy, lens, scene.Truth)
	observe := func(more ...cues.Cue) estimate.Observation {
		model := estimate.KeypointsModel(toy)
		model.Cues = append(model.Cues, more...)
		return estimatetest.Observe(t, model, lens, detection)
	}
	ranger := func(z float64) cues.Cue {
		return &estimatetest.Ranger{Deviation: 1e-4, Sees: func(*cues.Shot) float64 { return z }}
	}
	alone, blind, both := observe(), observe(ranger(0)), observe(ranger(scene.Truth.T[2]))
	if !slices.Equal(blind.Fit.Rows, alone.Fit.Rows) || len(blind.Cues()) != 1 || !slices.Equal(both.Cues(), []string{"keypoints", "ranger"}) {
		t.Fatalf("the cues are %v and %v", blind.Cues(), both.Cues())
	}

	if broken := observe(ranger(math.NaN())); broken.Status == uncertainty.OK || !broken.Overruled || both.Overruled {
		t.Errorf("rows that fit no pose give %s, and overruled is %v", broken.Status, broken.Overruled)
	}

	scores := []float64{20}
	promise, err := estimate.NewPromise(&conformal.Scores{
		Settings: conformal.Settings{Mode: conformal.Fit}, Frames: scores, Covariance: scores, Poses: scores, FitCovariance: scores,
	}, 0.5)
	if err != nil {
		t.Fatal(err)
	}
	wide, narrow := alone.Bound(t.Context(), promise, uncertainty.Options{}), both.Bound(t.Context(), promise, uncertainty.Options{})
	if !narrow.Contains(scene.Truth) || !(narrow.Translation[8] < wide.Translation[8]/100) {
		t.Errorf("%s: the range's bound went from %g to %g", narrow.Status, math.Sqrt(wide.Translation[8]), math.Sqrt(narrow.Translation[8]))
	}
}

// video is of a toy that looks the same after a half turn, and is detected now in one equivalent and now in the other.
// It is absent from frame 5, and frame 12 comes after a gap.
func video(t *testing.T, tracks bool) (*estimate.Estimator, []capture.Capture) {
	t.Helper()
	toy, rng := estimatetest.Toy(), posetest.Rand(2)
	toy.Symmetries, _ = symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}, Turns: new(2)}}, 1)
	var captures []capture.Capture
	detections := map[*camera.Camera]network.Detection{}
	for i := range 20 {
		own := new(*lens)
		turn := geom.Pose{R: geom.Exp(geom.Vec{0, 0, math.Pi * float64(i%2)})}
		detections[own] = estimatetest.Detection(rng, toy, lens, geom.Compose(scene.Truth, turn))
		if i == 5 {
			clear(detections[own].Confidences)
		}
		captures = append(captures, estimatetest.Capture(own, time.Duration(i)*time.Millisecond+time.Duration(i/12)*time.Second))
	}
	model := estimate.KeypointsModel(toy)
	model.Tracks = tracks
	return estimatetest.Estimator(t, model, func(s *cues.Shot) network.Detection {
		d, known := detections[s.Camera]
		if !known {
			panic("unseen")
		}
		return d
	}), captures
}

func TestMemoryPassesInTheOrderOfTheQueueWhateverOrderTheWorkStartsIn(t *testing.T) {
	for _, tracks := range []bool{false, true} {
		e, captures := video(t, tracks)
		var queued []func() estimate.Observed
		for _, c := range captures {
			queued = append(queued, e.Queue(c))
		}
		observed := make([]estimate.Observation, len(queued))
		var running sync.WaitGroup
		for i, observe := range slices.Backward(queued) {
			running.Go(func() { observed[i] = observe().Observations[0] })
		}
		running.Wait()

		for i, o := range observed {
			if passed := o.Status == uncertainty.OK; passed != (i != 5) || passed && !geom.Within(o.Fit.Centre, scene.Truth, 20) {
				t.Errorf("frame %d is %s, or in another equivalent than the first", i, o.Status)
			}
			if afresh := i == 0 || i == 6 || i == 12; o.Tracked != (tracks && !afresh) {
				t.Errorf("frame %d: tracked is %v", i, o.Tracked)
			}
		}
	}
}

func TestABadCaptureSpoilsOnlyItselfAndKeepsItsHeader(t *testing.T) {
	for want, spoil := range map[string]func(c *capture.Capture){
		"failed: internal error: oops":   func(c *capture.Capture) { c.Decode = func() (picture.Image, error) { panic("oops") } },
		"failed: internal error: unseen": func(c *capture.Capture) { c.Camera = new(*lens) },
		"invalid: no transform":          func(c *capture.Capture) { c.Fault = errors.New("no transform") },
	} {
		e, captures := video(t, true)
		captures[1].Fixed.Name = "odom"
		spoil(&captures[1])
		e.Observe(captures[0])
		bad := e.Observe(captures[1]).Observations[0].Bound(t.Context(), estimate.Promise{}, uncertainty.Options{})
		header := bad.Placed().Header
		if got := fmt.Sprint(bad.Status, ": ", bad.Reason); !strings.HasPrefix(got, want) || header.FrameID != "odom" || header.Stamp != captures[1].Header.Stamp {
			t.Errorf("%s with %+v, want %s", got, header, want)
		}
		if next := e.Observe(captures[2]).Observations[0]; next.Status != uncertainty.OK || next.Tracked {
			t.Errorf("after %q, the next is %s, and tracked is %v", want, next.Status, next.Tracked)
		}
	}
}

func TestAnotherRecordingStartsWithNoMemory(t *testing.T) {
	e, captures := video(t, true)
	for i := range captures[13:] {
		captures[13+i].Recording = "second"
	}
	var last estimate.Observation
	for i, c := range captures[:14] {
		last = e.Observe(c).Observations[0]
		// Frame 5 lacks the object, so the eighth that passes is frame 8.
		if summed := last.Recent.Misfit > 0; summed != (i >= 8 && i < 13) {
			t.Errorf("frame %d: %+v", i, last.Recent)
		}
	}
	if last.Tracked {
		t.Error("it was tracked from the other recording")
	}
}

func TestBoxesThatAreOftenEmptyLoseTheirPromiseAndARefinedBoundDoesToo(t *testing.T) {
	toy := estimatetest.Toy()
	o := estimatetest.Observe(t, estimate.KeypointsModel(toy), lens, estimatetest.Detection(posetest.Rand(1), toy, lens, scene.Truth))
	scores := slices.Repeat([]float64{4}, 19)
	promise, err := estimate.NewPromise(&conformal.Scores{Settings: conformal.Settings{Mode: conformal.Joint}, Frames: scores, Covariance: scores}, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	torn := o
	torn.Keypoints.Pixels = slices.Clone(o.Keypoints.Pixels)
	torn.Keypoints.Pixels[0][0] += 80
	answers := estimate.Promises{toy: promise}.Bound(t.Context(), slices.Repeat([]estimate.Observation{torn, o}, 11), uncertainty.Options{})
	early, late := answers[1], answers[len(answers)-1]
	if answers[0].Status != uncertainty.Empty || early.Probability != 0.9 || late.Status != uncertainty.OK || late.Probability != 0 {
		t.Fatalf("%s; then %g, and at last %g", answers[0].Status, early.Probability, late.Probability)
	}
	if again := late.Again(t.Context(), promise, uncertainty.Options{Split: true}); again.Probability != 0 || again.Doubts == nil {
		t.Errorf("%+v", again)
	}
}
