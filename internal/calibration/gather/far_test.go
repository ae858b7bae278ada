package gather

import (
	"testing"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty/conformal"
)

// The node would publish its bound, so to call it gated would flatter the probability.
func TestADetectionFarFromItsLabelIsAMiss(t *testing.T) {
	rng := posetest.Rand(1)
	model := estimate.KeypointsModel(estimatetest.Toy())
	var frames []calibration.Labelled
	for i := range 30 {
		scene := posetest.Table.Scene(rng)
		lens, err := camera.New(camera.Info{K: scene.K}, false)
		if err != nil {
			t.Fatal(err)
		}
		found := estimatetest.Observe(t, model, lens, estimatetest.Detection(rng, model.Object, lens, scene.Truth))
		if i%3 == 0 {
			scene.Truth.T[0] += 0.3 * float64(1+i)
		}
		frames = append(frames, match([]estimate.Observation{found}, []geom.Pose{scene.Truth})...)
	}
	c, _, err := calibration.Request{Model: model, Settings: conformal.Settings{Mode: conformal.Fit}, Alpha: 0.5}.Calibrate(t.Context(), frames)
	if err != nil {
		t.Fatal(err)
	}
	promise, _ := c.Promise(0.5)
	misses := 0
	for _, sample := range calibration.Samples(frames) {
		if sample.Pose > 100*promise.Margin {
			misses++
		}
	}
	if len(c.Scores.Poses) != 30 || c.Seen != 30 || misses != 10 {
		t.Errorf("%d of %d frames are scored, and %d are far misses", len(c.Scores.Poses), c.Seen, misses)
	}
}
