// Package calibrationtest makes up labelled recordings, for tests.
package calibrationtest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/uncertainty/conformal"
)

// A Studio makes up recordings of one toy.
type Studio struct {
	t     testing.TB
	rng   *rand.Rand
	Model estimate.Model
	// Each recording's noise is e^(Spread·N) pixels, and each frame's error keeps a share Memory of the last one's.
	Spread, Memory float64
	// Slack is what the user states of a flight's TF, if anything.
	Slack *tf.Slack
	// Blind is nil unless the studio is a ranged one. It takes a frame's number in its recording.
	Blind func(frame int) bool

	made   int
	ranges map[*camera.Camera]float64
}

// NewStudio is seeded.
func NewStudio(t testing.TB) *Studio {
	toy := estimatetest.Toy()
	toy.Surface = toy.Keypoints
	return &Studio{t: t, rng: posetest.Rand(1), Model: estimate.KeypointsModel(toy)}
}

// Record gives stills, or with any Memory a video at 10 Hz.
func (s *Studio) Record(recordings, length int) (frames []calibration.Labelled) {
	o := s.Model.Object
	for range recordings {
		s.made++
		scene := posetest.Table.Scene(s.rng)
		lens, err := camera.New(camera.Info{K: scene.K}, false)
		if err != nil {
			s.t.Fatal(err)
		}
		noise := math.Exp(s.Spread * s.rng.NormFloat64())
		offsets := make([][2]float64, len(o.Keypoints))
		for i := range length {
			if s.Memory == 0 {
				scene.Truth = posetest.Table.Scene(s.rng).Truth
			}
			scene.Truth.R = geom.Mul(geom.Exp(geom.Vec{0, 0.05, 0}), scene.Truth.R)
			kept := s.Memory * float64(min(i, 1))
			shown := s.ranged(lens, i, scene.Truth)
			d := estimatetest.Detection(s.rng, o, lens, shown)
			for k, point := range o.Keypoints {
				at := geom.Project(lens.K, geom.Transform(shown, point))
				for axis := range at {
					offsets[k][axis] = kept*offsets[k][axis] + math.Sqrt(1-kept*kept)*s.rng.NormFloat64()
					d.Pixels[k][axis] = at[axis] + noise*offsets[k][axis]
				}
			}
			f := calibration.Labelled{Observation: estimatetest.Observe(s.t, s.Model, lens, d), Truth: scene.Truth, ID: fmt.Sprint("walk-", s.made, "/", i)}
			f.Header.Stamp = wire.TimeOf(time.Duration(i) * time.Second / 10)
			frames = append(frames, f)
		}
	}
	return frames
}

// Calibrate is in the mode fit.
func (s *Studio) Calibrate(frames []calibration.Labelled, alpha float64) *calibration.Calibration {
	c, _, err := calibration.Request{Model: s.Model, Settings: conformal.Settings{Mode: conformal.Fit}, Alpha: alpha}.CalibrateThinned(s.t.Context(), frames, true)
	if err != nil {
		s.t.Fatal(err)
	}
	return c
}

// Mislabelled is a copy whose labels are off sideways.
func Mislabelled(frames []calibration.Labelled, metres float64) []calibration.Labelled {
	frames = slices.Clone(frames)
	for i := range frames {
		frames[i].Truth.T[0] += metres
	}
	return frames
}
