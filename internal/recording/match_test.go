package recording

import (
	"slices"
	"testing"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/pipeline"
	"slue/uncertainty"
)

func at(x float64) uncertainty.Pose { return uncertainty.Pose{R: geom.Identity, T: geom.Vec{x, 0, 2}} }

func TestEachDetectionIsMatchedToOneLabel(t *testing.T) {
	const missed, unmatched = -1.0, -2.0
	for _, c := range []struct {
		seen, labels []float64
		// want is each entry's detection and label.
		want [][2]float64
	}{
		{[]float64{0.5, 0.1}, []float64{0.12, 0.45}, [][2]float64{{0.1, 0.12}, {0.5, 0.45}}},
		{[]float64{0.5}, []float64{0.12, 0.45}, [][2]float64{{missed, 0.12}, {0.5, 0.45}}},
		{[]float64{0.1, 0.13}, []float64{0.12}, [][2]float64{{0.13, 0.12}, {0.1, unmatched}}},
		{[]float64{0.1}, nil, [][2]float64{{0.1, unmatched}}},
		{nil, []float64{0.1, 0.2}, [][2]float64{{missed, 0.1}, {missed, 0.2}}},
		{nil, nil, nil},
	} {
		var seen []pipeline.Observation
		for _, x := range c.seen {
			seen = append(seen, pipeline.Observation{Status: uncertainty.OK, Camera: &camera.Camera{}, Points: []geom.Vec{{}}, Centre: at(x)})
		}
		if seen == nil {
			seen = []pipeline.Observation{{Status: uncertainty.TooFewKeypoints}}
		}
		var labels []uncertainty.Pose
		for _, x := range c.labels {
			labels = append(labels, at(x))
		}
		var got [][2]float64
		for i, entry := range match(seen, labels) {
			pair := [2]float64{entry.Centre.T[0], entry.Truth.T[0]}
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
			t.Errorf("%v on %v gives %v", c.seen, c.labels, got)
		}
	}
}

func TestThinningKeepsWholeImages(t *testing.T) {
	frames := []pipeline.Labelled{{}, {Further: true}, {}, {Further: true}, {Further: true}, {}, {}}
	if got := thinByImage([]int{0, 1, 2, 3, 4, 5, 6}, frames, 2); !slices.Equal(got, []int{0, 1, 5}) {
		t.Error(got)
	}
}
