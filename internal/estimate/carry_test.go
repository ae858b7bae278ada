package estimate_test

import (
	"math"
	"testing"
	"time"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/cues/outline/outlinetest"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/object/mesh"
)

// A clip is of a toy that glides and turns at 100 Hz, drawn for the real edge network.
type clip struct {
	mesh   *mesh.Mesh
	frames int
	how    cues.Carrying
	// The toy is gone from this frame on, unless it is 0.
	gone int
}

// marks has a letter for each frame: s if the seed looked, and c if the frame was carried.
func (c clip) marks(t *testing.T) (marks string) {
	t.Helper()
	toy, rng := estimatetest.Toy(), posetest.Rand(3)
	toy.Mesh = c.mesh
	small, _ := camera.New(camera.Info{K: geom.Mat{260, 0, 160, 0, 260, 120, 0, 0, 1}}, false)
	model := estimate.FolderModel(toy)
	model.Tracks, model.Carrying = true, c.how
	var truth geom.Pose
	looked := false
	e := estimatetest.Estimator(t, model, func(*cues.Shot) network.Detection {
		looked = true
		return estimatetest.Detection(rng, toy, small, truth)
	})
	defer e.Close()
	for i := range c.frames {
		step := float64(i)
		truth = geom.Pose{R: geom.Exp(geom.Vec{0.4, 0.03 * step, 0.2}), T: geom.Vec{0.008*step - 0.05, 0, 0.5 + 0.004*step}}
		capture := estimatetest.Capture(small, time.Duration(i)*10*time.Millisecond)
		image := outlinetest.Ground(posetest.Rand(0), 320, 240)
		if c.gone == 0 || i < c.gone {
			outlinetest.Draw(image, small, c.mesh, truth)
		}
		capture.Decode = func() (picture.Image, error) { return image, nil }
		looked = false
		o := e.Observe(capture).Observations[0]
		if carried := o.Combination().String() == "carried,outline"; carried == looked {
			t.Fatalf("frame %d has the cues %v, and the seed looked: %t", i, o.Cues(), looked)
		}
		if looked {
			marks += "s"
			continue
		}
		marks += "c"
		// The toy goes 4 pixels a frame, so keypoints that stayed behind would show.
		lag := 0.0
		for _, e := range o.Keypoints.Errors(small.K, o.Points, truth) {
			lag += e[0] / float64(len(o.Points))
		}
		if !geom.Within(o.Fit.Centre, truth, 3) || math.Abs(lag) > 1.5 || !o.Tracked || o.Carrying != c.how {
			t.Errorf("frame %d is off by %.3f, and its keypoints by %.1f px", i, geom.Offset(truth, o.Fit.Centre), lag)
		}
	}
	return marks
}

func TestTheOutlineCarriesThePoseOnlyWhileItShowsAllOfIt(t *testing.T) {
	lump, spindle := outlinetest.Lump(), outlinetest.Lump()
	for i, b := range spindle.Vertices {
		b = geom.Unit(b)
		spindle.Vertices[i] = geom.Vec{0.04 * b[0], 0.04 * b[1], 0.09 * b[2]}
	}
	for want, c := range map[string]clip{
		"ssccccscc":     {mesh: lump, frames: 9, how: cues.Carrying{Frames: 4}},
		"sscccccccccsc": {mesh: lump, frames: 13, how: cues.UsualCarrying},
		"ssccss":        {mesh: lump, frames: 6, how: cues.UsualCarrying, gone: 4},
		"sss":           {mesh: lump, frames: 3},
		"ssss":          {mesh: spindle, frames: 4, how: cues.UsualCarrying},
	} {
		if got := c.marks(t); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
