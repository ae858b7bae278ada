package gather

import (
	"slices"
	"testing"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/uncertainty"
)

func at(x float64) geom.Pose { return geom.Pose{R: geom.Identity, T: geom.Vec{x, 0, 2}} }

func TestEachDetectionIsMatchedToOneLabel(t *testing.T) {
	const missed, unmatched = -1.0, -2.0
	for _, c := range []struct {
		found, labels []float64
		// want is each entry's observation and label.
		want [][2]float64
	}{
		{[]float64{0.5, 0.1}, []float64{0.12, 0.45}, [][2]float64{{0.1, 0.12}, {0.5, 0.45}}},
		{[]float64{0.5}, []float64{0.12, 0.45}, [][2]float64{{missed, 0.12}, {0.5, 0.45}}},
		{[]float64{0.1, 0.13}, []float64{0.12}, [][2]float64{{0.13, 0.12}, {0.1, unmatched}}},
		{[]float64{0.1}, nil, [][2]float64{{0.1, unmatched}}},
		{nil, []float64{0.1, 0.2}, [][2]float64{{missed, 0.1}, {missed, 0.2}}},
		{nil, nil, nil},
	} {
		var found []estimate.Observation
		for _, x := range c.found {
			found = append(found, estimate.Observation{
				Object: &object.Object{}, Status: uncertainty.OK, Camera: &camera.Camera{}, Points: []geom.Vec{{}}, Keypoints: cues.Keypoints{Centre: at(x)},
			})
		}
		if found == nil {
			found = []estimate.Observation{{Status: uncertainty.TooFewKeypoints}}
		}
		var labels []geom.Pose
		for _, x := range c.labels {
			labels = append(labels, at(x))
		}
		var got [][2]float64
		for i, entry := range match(found, labels) {
			pair := [2]float64{entry.Keypoints.Centre.T[0], entry.Truth.T[0]}
			if entry.Status != uncertainty.OK {
				pair[0] = missed
			}
			if entry.Unmatched {
				pair[1] = unmatched
			}
			if entry.Further != (i > 0) {
				t.Errorf("entry %d: Further is %v", i, entry.Further)
			}
			got = append(got, pair)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v on %v gives %v", c.found, c.labels, got)
		}
	}
}
