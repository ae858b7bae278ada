package conformal

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestQuantileIsTheConformalRank(t *testing.T) {
	scores := make([]float64, 99)
	for i := range scores {
		scores[i] = float64(i + 1)
	}
	for _, c := range []struct {
		n           int
		alpha, want float64
	}{{99, 0.1, 90}, {19, 0.1, 18}, {20, 0.1, 19}, {9, 0.1, 9}, {8, 0.1, math.Inf(1)}, {9, 0.7, 3}, {99, 0.01, 99}, {0, 0.5, math.Inf(1)}} {
		got := Quantile(scores[:c.n], c.alpha)
		if got != c.want || math.IsInf(got, 1) != (c.n < Needed(c.alpha)) {
			t.Errorf("n %d, α %g: got %g, and %d are needed", c.n, c.alpha, got, Needed(c.alpha))
		}
	}
}

// ramp has errors (3k, -4k) on its first keypoint, (k, 0) on its second, and a third that is always dropped.
func ramp(n int) (samples []Sample) {
	for i := range n {
		k := float64(i + 1)
		samples = append(samples, Sample{Errors: [][2]float64{{3 * k, -4 * k}, {k, 0}, {1e6, 0}}, Weights: []float64{0.5, 1, 0}, Mahalanobis: k, Pose: 2 * k})
	}
	return samples
}

func TestRadiiFollowTheModeNormAndScales(t *testing.T) {
	for _, c := range []struct {
		settings    Settings
		radii       [2]float64
		probability float64
	}{
		{Settings{Mode: Joint}, [2]float64{18, 36}, 0.9},
		{Settings{Mode: Joint, Discs: true}, [2]float64{22.5, 45}, 0.9},
		{Settings{Mode: Joint, Scales: []float64{4, 1, 1}}, [2]float64{36, 18}, 0.9},
		{Settings{Mode: PerKeypoint}, [2]float64{18, 18}, 0.7},
	} {
		level, err := Calibrate(ramp(9), 3, c.settings).At(0.1)
		if err != nil {
			t.Fatal(err)
		}
		radii := level.Radii([]float64{1, 0.5, 0})
		if [2]float64(radii) != c.radii || !math.IsInf(radii[2], 1) || math.Abs(level.Probability-c.probability) > 1e-12 {
			t.Errorf("%+v: radii %v with probability %g", c.settings, radii, level.Probability)
		}
		if math.Abs(level.CovarianceScale-9/10.64464) > 1e-5 {
			t.Errorf("covariance scale %g", level.CovarianceScale)
		}
	}
}

func TestACopyOfTheScoresFollowsItsOwnMode(t *testing.T) {
	// This pose costs too much, though each keypoint is in its box.
	costly := ramp(1)[0]
	costly.Pose = 19
	fit := Calibrate(ramp(9), 3, Settings{Mode: Fit})
	joint := *fit
	joint.Mode = Joint
	for _, c := range []struct {
		scores *Scores
		margin float64
		covers bool
	}{{fit, 18, false}, {&joint, 0, true}, {&Scores{Frames: fit.Frames, Covariance: fit.Covariance}, 0, true}} {
		level, err := c.scores.At(0.1)
		if err != nil {
			t.Fatal(err)
		}
		if radius := level.Radii([]float64{1})[0]; level.Margin != c.margin || level.Covers(costly) != c.covers || radius != 18 {
			t.Errorf("mode %q: margin %g, radius %g, covers %v", c.scores.Mode, level.Margin, radius, level.Covers(costly))
		}
	}
}

func TestFittedScalesFollowTheErrors(t *testing.T) {
	if s := FitScales(ramp(1000), 3, false); math.Abs(s[0]/s[1]-2) > 0.02 || s[2] != 1 {
		t.Error(s)
	}
}

func TestTooFewFramesSaysWhatToDo(t *testing.T) {
	_, err := Calibrate(ramp(8), 3, Settings{Mode: Joint}).At(0.1)
	if err == nil || !strings.Contains(err.Error(), "at least 9") || !strings.Contains(err.Error(), "alpha to 0.112") {
		t.Error(err)
	}
}

func TestAnErrorThatIsNotANumberCountsAsGross(t *testing.T) {
	samples := ramp(9)
	samples[0].Errors[1][1] = math.NaN()
	if _, err := Calibrate(samples, 3, Settings{Mode: Joint}).At(0.1); err == nil {
		t.Error("the ninth of nine scores is infinite, and was accepted")
	}
}

// With uniform scores, the quantile is the calibration's own coverage.
func TestConfidenceHoldsForOneCalibrationAndWastesNoRank(t *testing.T) {
	const trials, alpha = 4000, 0.1
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		n          int
		confidence float64
	}{{29, 0.95}, {100, 0.95}, {100, 0.8}} {
		k := rank(c.n, alpha, c.confidence)
		scores := make([]float64, c.n)
		var enough, oneLower float64
		for range trials {
			for i := range scores {
				scores[i] = rng.Float64()
			}
			slices.Sort(scores)
			if quantile(scores, alpha, c.confidence) >= 1-alpha {
				enough += 1.0 / trials
			}
			if scores[k-2] >= 1-alpha {
				oneLower += 1.0 / trials
			}
		}
		if allowed := 3 * math.Sqrt(c.confidence*(1-c.confidence)/trials); enough < c.confidence-allowed || oneLower > c.confidence+allowed {
			t.Errorf("%+v: rank %d is enough in %.3f of calibrations, and the one below in %.3f", c, k, enough, oneLower)
		}
	}
}

func TestConfidenceNeedsMoreFramesAndSaysHowMany(t *testing.T) {
	// For three keypoints at once, each quantile needs a third of the chance of falling short.
	for mode, least := range map[Mode]int{Fit: 29, Joint: 29, PerKeypoint: 39} {
		settings := Settings{Mode: mode, Confidence: 0.95}
		if _, err := Calibrate(ramp(least-1), 3, settings).At(0.1); err == nil || !strings.Contains(err.Error(), fmt.Sprint("at least ", least)) {
			t.Errorf("%s: %v", mode, err)
		}
		level, err := Calibrate(ramp(least), 3, settings).At(0.1)
		if err != nil || !level.Covers(ramp(least)[least-1]) || level.Covers(ramp(least + 1)[least]) {
			t.Errorf("%s: the quantile is not the largest score (%v)", mode, err)
		}
	}
}

func TestFramesWhoseBoxesShareAPixelLowerTheProbability(t *testing.T) {
	var samples []Sample
	for i := range 99 {
		// Every tenth object is so small that boxes of radius 80 or more meet.
		side := 1e4
		if i%10 == 9 {
			side = 160
		}
		samples = append(samples, Sample{
			Errors: [][2]float64{{float64(i + 1), 0}, {}, {}, {}}, Weights: []float64{1, 1, 1, 1}, Pixels: [][2]float64{{0, 0}, {side, 0}, {0, side}, {side, side}},
		})
	}
	for _, c := range []struct {
		settings    Settings
		alpha, want float64
	}{
		{Settings{Mode: Joint}, 0.1, 0.9 - 9.0/99}, {Settings{Mode: Joint}, 0.2, 0.8 - 9.0/99}, {Settings{Mode: Joint}, 0.21, 0.79},
		{Settings{Mode: Joint, Discs: true}, 0.1, 0.9}, {Settings{Mode: Fit}, 0.1, 0.9},
	} {
		if level, err := Calibrate(samples, 4, c.settings).At(c.alpha); err != nil || math.Abs(level.Probability-c.want) > 1e-12 {
			t.Errorf("%+v: %+v, %v", c, level, err)
		}
	}
}
