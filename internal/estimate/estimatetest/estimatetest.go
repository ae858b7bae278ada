// Package estimatetest runs the estimator on detections that a test makes up, in place of a network's.
package estimatetest

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/ground/wire"
	"slue/internal/object"
)

// Seed gates whatever Detect gives for a shot.
type Seed struct {
	Cue    *keypoints.Cue
	Detect func(*cues.Shot) network.Detection
}

func (s Seed) Find(shot *cues.Shot, held []cues.Start, _ cues.Effort) ([]cues.Start, error) {
	start := s.Cue.Gate(shot.Camera, s.Detect(shot))
	start.Tracked = held != nil
	return []cues.Start{start}, nil
}

func (s Seed) Moved(shot *cues.Shot, start cues.Start, from, to geom.Pose) cues.Start {
	return s.Cue.Moved(shot.Camera, start, from, to)
}

func (Seed) Likeliest(*cues.Shot) (cues.Start, error) { return cues.Start{}, errors.ErrUnsupported }
func (Seed) Close() error                             { return nil }

// Estimator is of one object.
func Estimator(t testing.TB, model estimate.Model, detect func(*cues.Shot) network.Detection) *estimate.Estimator {
	t.Helper()
	tracker, err := estimate.NewTracker(model, Seed{Cue: model.Keypoints(), Detect: detect}, onnx.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return &estimate.Estimator{Trackers: []*estimate.Tracker{tracker}}
}

// Capture has an image of a size that the lens accepts, but with no pixels.
func Capture(lens *camera.Camera, stamp time.Duration) capture.Capture {
	image := picture.Image{Width: int(2 * lens.K[2]), Height: int(2 * lens.K[5])}
	return capture.Capture{Header: wire.Header{Stamp: wire.TimeOf(stamp)}, Camera: lens, Decode: func() (picture.Image, error) { return image, nil }}
}

// Observe is what a new estimator makes of one detection.
func Observe(t testing.TB, model estimate.Model, lens *camera.Camera, d network.Detection) estimate.Observation {
	t.Helper()
	return Estimator(t, model, func(*cues.Shot) network.Detection { return d }).Observe(Capture(lens, 0)).Observations[0]
}

// Toy is an object with the keypoints of posetest's table.
func Toy() *object.Object {
	points := posetest.Table.Scene(posetest.Rand(0)).Points
	return &object.Object{
		Name: "toy", Keypoints: points, Scales: slices.Repeat([]float64{1}, len(points)), Offsets: make([]geom.Vec, len(points)),
		BoxSize: geom.Vec{0.2, 0.16, 0.12}, Instances: 1, Gate: object.Gate{MeanConfidence: 0.45, Inliers: 6, InlierError: 8},
	}
}

// Detection is of an object at a pose, with a pixel of noise.
func Detection(rng *rand.Rand, o *object.Object, lens *camera.Camera, pose geom.Pose) network.Detection {
	d := network.Detection{Zoom: 1, Confidences: slices.Repeat([]float64{0.8}, len(o.Keypoints))}
	for _, point := range o.Keypoints {
		at := geom.Project(lens.K, geom.Transform(pose, point))
		d.Pixels = append(d.Pixels, [2]float64{at[0] + rng.NormFloat64(), at[1] + rng.NormFloat64()})
	}
	return d
}
