package conformal

import (
	"math"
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
		samples = append(samples, Sample{[][2]float64{{3 * k, -4 * k}, {k, 0}, {1e6, 0}}, []float64{0.5, 1, 0}, k})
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
