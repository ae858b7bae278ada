package depth

import (
	"math"
	"os"
	"slices"
	"testing"

	"slue/internal/cues"
	"slue/internal/cues/depth/depthtest"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/recording"
)

// The cube's labels were tracked with this very depth, so they show that the search ends well, and not how true it is.
func TestARealSensesDepthMendsAStartThatIsFarOff(t *testing.T) {
	posetest.SkipIfShort(t)
	const scene, side = "../../../../shared/data/cube/board", 0.0845
	if _, err := os.Stat(scene); err != nil {
		t.Skip("the public data in ../shared is absent")
	}
	source, err := recording.Open(recording.Options{Object: &object.Object{BOPID: 1}, Labelled: true, Depth: true}, scene)
	if err != nil {
		t.Fatal(err)
	}
	rng, c := posetest.Rand(7), cueOf(depthtest.Box(geom.Vec{side, side, side}))
	var longer, distances, angles []float64
	err = source.Each(func(f recording.Frame) error {
		shot, truth := &cues.Shot{Image: picture.Image{Width: 640, Height: 480}, Camera: f.Camera, Depth: f.Depth}, f.Truths[0]
		for _, farther := range []float64{-0.15, 0.15} {
			start, prior := guessed(rng, c, truth, 8*degree, farther)
			fit, err := summed(c, shot, start, prior)
			if err != nil {
				return err
			}
			distance, angle := c.errorOf(fit.Centre, truth)
			distances, angles = append(distances, 1000*distance), append(angles, angle/degree)
			longer = append(longer, 1000*(c.distanceAt(fit.Centre)-c.distanceAt(truth)))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%d starts end a median of %.1f mm and %.1f° from the labels, and at most %.1f mm and %.1f°; the range is %.1f mm longer",
		len(distances), geom.Median(distances), geom.Median(angles), slices.Max(distances), slices.Max(angles), geom.Median(longer))
	if slices.Max(distances) > 10 || math.Abs(geom.Median(longer)) > 5 || geom.Median(angles) > 5 {
		t.Fail()
	}
}
