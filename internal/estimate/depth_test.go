package estimate_test

import (
	"slices"
	"testing"
	"time"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/cues/depth/depthtest"
	"slue/internal/cues/keypoints/network"
	"slue/internal/cues/outline/outlinetest"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
)

func TestDepthChangesNothingOfTheOtherCuesEvenInCarriedFrames(t *testing.T) {
	toy := estimatetest.Toy()
	toy.Mesh = outlinetest.Lump()
	small, _ := camera.New(camera.Info{K: geom.Mat{260, 0, 160, 0, 260, 120, 0, 0, 1}}, false)
	model := estimate.FolderModel(toy)
	model.Tracks, model.Carrying = true, cues.UsualCarrying
	truth := geom.Pose{R: geom.Exp(geom.Vec{0.4, 0, 0.2}), T: geom.Vec{0, 0, 0.5}}
	detect := func(*cues.Shot) network.Detection { return estimatetest.Detection(posetest.Rand(3), toy, small, truth) }
	with, without := estimatetest.Estimator(t, model, detect), estimatetest.Estimator(t, model.WithoutDepth(), detect)
	defer with.Close()
	defer without.Close()

	image := outlinetest.Ground(posetest.Rand(0), 320, 240)
	outlinetest.Draw(image, small, toy.Mesh, truth)
	depth := depthtest.NewView(small).Draw(toy.Mesh, truth).Misread(posetest.Rand(0), 1.02, 0).Depth()
	for i, want := range []string{"keypoints,outline,depth", "keypoints,outline,depth", "carried,outline,depth", "carried,outline,depth"} {
		c := estimatetest.Capture(small, time.Duration(i)*10*time.Millisecond)
		c.Decode, c.Depth = func() (picture.Image, error) { return image, nil }, depth
		full, plain := with.Observe(c).Observations[0], without.Observe(c).Observations[0]
		bare := model.AsIfNoDepth(full)
		if full.Combination().String() != want || !bare.Combination().Is(plain.Combination()) {
			t.Fatalf("frame %d has %v, and without depth %v", i, full.Combination(), bare.Combination())
		}
		if !slices.Equal(bare.Fit.Rows, plain.Fit.Rows) || bare.Fit.Centre != plain.Fit.Centre || full.Fit.Centre == plain.Fit.Centre {
			t.Errorf("frame %d is at %v, and not %v", i, bare.Fit.Centre, plain.Fit.Centre)
		}
	}
}
