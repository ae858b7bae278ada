package calibration

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/symmetry"
)

// spinning is the toy, with a symmetry about the axis through the pivot.
func spinning(t *testing.T, turns *int) *object.Object {
	t.Helper()
	o := *toy
	var err error
	if o.Symmetries, err = symmetry.New([]symmetry.Turn{{Axis: axis, Turns: turns, Through: pivot}}, 1); err != nil {
		t.Fatal(err)
	}
	return &o
}

// watch runs one estimator, and so one memory of the equivalent, over an object at these poses in the camera's frame.
func watch(t *testing.T, rng *rand.Rand, o *object.Object, poses []geom.Pose, fixed func(int) capture.Fixed) (frames []Labelled) {
	t.Helper()
	lens, err := camera.New(camera.Info{K: scene.K}, false)
	if err != nil {
		t.Fatal(err)
	}
	e := estimatetest.Estimator(t, estimate.KeypointsModel(o), func(*cues.Shot) network.Detection {
		return estimatetest.Detection(rng, o, lens, poses[len(frames)])
	})
	for i, pose := range poses {
		c := estimatetest.Capture(lens, time.Duration(i)*time.Second)
		if fixed != nil {
			c.Fixed = fixed(i)
		}
		frames = append(frames, Labelled{Observation: e.Observe(c).Observations[0], Truth: pose})
	}
	return passing(frames)
}

func randomPoses(rng *rand.Rand, count int) (poses []geom.Pose) {
	for range count {
		poses = append(poses, posetest.Table.Scene(rng).Truth)
	}
	return poses
}

func covarianceHolds(a *estimate.Answer, truth geom.Pose) bool {
	e := geom.Offset(a.Centre, truth)
	return geom.SquaredDistance(a.Covariance[:], e[:]) <= distuv.ChiSquared{K: 6}.Quantile(0.9)
}

func TestTheCovarianceHoldsWhileTheEquivalentChanges(t *testing.T) {
	posetest.SkipIfShort(t)
	for name, turns := range map[string]*int{"a half turn": new(2), "any angle": nil} {
		o, rng := spinning(t, turns), posetest.Rand(1)
		promise := promiseOf(t, watch(t, rng, o, randomPoses(rng, 600), nil), fit, 0.1)
		frames := watch(t, rng, o, randomPoses(rng, 400), nil)
		var nearest, labelled float64
		for _, f := range frames {
			a := unsolved(t, &f.Observation, promise)
			if covarianceHolds(&a, f.Equivalent(f.Truth)) {
				nearest += 1 / float64(len(frames))
			}
			if covarianceHolds(&a, f.Truth) {
				labelled += 1 / float64(len(frames))
			}
		}
		t.Logf("%s: the covariance holds %.3f of the nearest equivalents, and %.3f of the labels", name, nearest, labelled)
		if nearest < 0.85 || turns == nil && labelled < 0.8 {
			t.Errorf("%s: that is too few", name)
		}
	}
}

func TestAStillObjectDoesNotSpinAsTheCameraGoesRoundIt(t *testing.T) {
	still := posetest.Table.Scene(posetest.Rand(2)).Truth
	// The camera goes round the axis, so every image is the same. The fixed frame is the object's own.
	fixed := func(i int) capture.Fixed {
		return capture.Fixed{Name: "odom", Camera: new(geom.Invert(turned(still, 0.1*float64(i))))}
	}
	frames := watch(t, posetest.Rand(3), spinning(t, nil), slices.Repeat([]geom.Pose{still}, 30), fixed)
	for _, f := range frames {
		if e := geom.Offset(geom.Pose{R: geom.Identity}, f.Fixed.Place(f.Fit.Centre)); geom.Norm(geom.Vec(e[3:])) > 5*math.Pi/180 {
			t.Fatalf("it has moved by %.3f", e)
		}
	}
}

func TestAnOriginOffTheAxisIsWarnedOf(t *testing.T) {
	centred := *toy
	centred.Symmetries, _ = symmetry.New([]symmetry.Turn{{Axis: axis, Through: axis}}, 1)
	c, _, err := calibrateToy(t, simulate(t, posetest.Rand(1), 30, 0.3), fit, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	promise, _ := c.Promise(0.1)
	for o, want := range map[*object.Object]bool{toy: false, &centred: false, spinning(t, nil): true, spinning(t, new(2)): true} {
		c.Model.Object = o
		if warnings := c.Warnings(promise.Level); strings.Contains(strings.Join(warnings, ""), "may be 74 mm further off") != want {
			t.Errorf("%q", warnings)
		}
	}
}
