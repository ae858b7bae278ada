package conformal

import (
	"math"
	"slices"
	"testing"
)

// scored has one value for every kind of score. Its boxes lie too far apart to share a pixel.
func scored(value float64) Sample {
	return Sample{
		Errors: slices.Repeat([][2]float64{{value, 0}}, 4), Weights: []float64{1, 1, 1, 1}, Pixels: [][2]float64{{0, 0}, {1e3, 0}, {0, 1e3}, {1e3, 1e3}},
		Pose: value, Mahalanobis: value, FitMahalanobis: value,
	}
}

func TestALongRecordingWeighsNoMoreThanAShortOne(t *testing.T) {
	recordings := [][]Sample{slices.Repeat([]Sample{scored(1)}, 100), {scored(2)}, {scored(3), scored(4)}, {scored(5)}}
	for _, mode := range []Mode{Fit, Joint, PerKeypoint} {
		for alpha, want := range map[float64]float64{0.2: 5, 0.4: 4, 0.5: 3, 0.6: 2} {
			level, err := CalibrateByRecording(recordings, 4, Settings{Mode: mode}).At(alpha)
			alone, _ := Calibrate(slices.Repeat([]Sample{scored(want)}, 9), 4, Settings{Mode: mode}).At(alpha)
			if err != nil || level.Margin != alone.Margin || level.Radii([]float64{1})[0] != want ||
				level.CovarianceScale != alone.CovarianceScale || level.FitCovarianceScale != alone.FitCovarianceScale {
				t.Errorf("%s at %g: %+v, %v", mode, alpha, level, err)
			}
		}
	}
}

func TestTheWithheldShareIsTheMeanOfTheRecordings(t *testing.T) {
	crowded := scored(1)
	crowded.Pixels = make([][2]float64, 4)
	recordings := [][]Sample{slices.Repeat([]Sample{scored(1)}, 100), {scored(1)}, {scored(1), crowded}, {scored(1)}}
	level, err := CalibrateByRecording(recordings, 4, Settings{Mode: Joint}).At(0.2)
	if err != nil || math.Abs(level.Probability-(0.8-0.5/4)) > 1e-12 {
		t.Errorf("%+v, %v", level, err)
	}
}

// The worst case is recordings that miss wholly or not at all. Their number is then binomial.
func TestAConfidenceByRecordingIsNoBolderThanTheExactOneForFrames(t *testing.T) {
	var recordings [][]Sample
	for k := range 200 {
		recordings = append(recordings, slices.Repeat([]Sample{scored(float64(k + 1))}, 3))
		level, err := CalibrateByRecording(recordings, 4, Settings{Mode: Fit, Confidence: 0.95}).At(0.1)
		exact := float64(rank(k+1, 0.1, 0.95))
		if (err == nil) != (k+1 >= 29) || err == nil && (level.Margin < exact || level.Margin > exact+4) {
			t.Fatalf("%d recordings: %+v, %v; the exact rank is %g", k+1, level, err, exact)
		}
	}
}
