package calibration

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

var inOdom = capture.Fixed{Name: "odom", Camera: &geom.Pose{R: geom.Identity}}

func TestTFsErrorIsInTheScoresOrTheLimitsOrElseDoubted(t *testing.T) {
	for _, madeIn := range []capture.Fixed{{}, inOdom} {
		rng := posetest.Rand(1)
		frames := watch(t, rng, toy, randomPoses(rng, 30), func(int) capture.Fixed { return madeIn })
		made, _, err := calibrateToy(t, frames, fit, 0.1)
		path := filepath.Join(t.TempDir(), File)
		if err = errors.Join(err, made.Save(path)); err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(path)
		c, err := Parse(text, toy)
		if err != nil {
			t.Fatal(err)
		}
		promise, _ := c.Promise(0.1)
		for _, live := range []struct {
			capture.Fixed
			doubted bool
		}{
			{capture.Fixed{}, false},
			{inOdom, madeIn.Name == ""},
			{capture.Fixed{Name: "odom", Camera: inOdom.Camera, Unsure: tf.ErrOutside}, madeIn.Name == ""},
			{capture.Fixed{Name: "map", Camera: inOdom.Camera}, true},
			{capture.Fixed{Name: "map", Camera: inOdom.Camera, Slack: &tf.Slack{}}, false},
		} {
			o := frames[0].Observation
			o.Fixed = live.Fixed
			a := o.Bound(t.Context(), promise, uncertainty.Options{})
			if slices.Contains(causes(a), "TF's error unknown") != live.doubted || (a.Probability == 0) != live.doubted {
				t.Errorf("made in %q, and run in %+v: %g, %v", madeIn.Name, live.Fixed, a.Probability, a.Doubts)
			}
		}
	}
}

func TestACalibrationInTheCamerasOwnFrameClaimsNone(t *testing.T) {
	var f Labelled
	f.Fixed = inOdom
	f.Header.FrameID = "/odom"
	if frame := targetFrameOf([]Labelled{f}); frame != "" {
		t.Error(frame)
	}
}

func TestABoundAndItsCovarianceHoldUnderATFAtItsLimits(t *testing.T) {
	rng := posetest.Rand(2)
	frames := watch(t, rng, toy, randomPoses(rng, 340), nil)
	promise := promiseOf(t, frames[40:], fit, 0.1)
	slack := tf.Slack{Shift: 0.01, Turn: math.Pi / 180}
	var plain, bound, refined, covariance int
	for _, f := range frames[:40] {
		off := geom.Pose{R: geom.Exp(geom.Scale(slack.Turn, geom.Unit(posetest.Gaussian(rng)))), T: geom.Scale(slack.Shift, geom.Unit(posetest.Gaussian(rng)))}
		truth := geom.Compose(off, f.Truth)
		count := func(counter *int, holds bool) {
			if holds {
				*counter++
			}
		}
		a := f.Bound(t.Context(), promise, uncertainty.Options{})
		count(&plain, a.Contains(truth))
		f.Fixed.Slack = &slack
		a = f.Bound(t.Context(), promise, uncertainty.Options{})
		again := a.Again(t.Context(), promise, uncertainty.Options{Split: true})
		count(&bound, a.Contains(truth))
		count(&refined, again.Contains(truth))
		count(&covariance, covarianceHolds(&a, truth))
	}
	if plain > 10 || min(bound, refined, covariance) < 36 {
		t.Errorf("of 40, %d hold with no slack; with it, %d bounds, %d refined ones and %d covariances", plain, bound, refined, covariance)
	}
}

// unsolved has a covariance, and costs no solve.
func unsolved(t *testing.T, o *estimate.Observation, promise estimate.Promise) estimate.Answer {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	return o.Bound(ctx, promise, uncertainty.Options{})
}
