package conformal

import (
	"math"
	"slices"

	"slue/internal/ground/boxes"
	"slue/uncertainty/pnp"
)

// radiusScores are lists of scores, as their quantiles at each α: one that all keypoints share, or one for each.
type radiusScores struct {
	lists []func(alpha float64) float64
	// confidence is what each list's quantile needs, for all of them to hold with the calibration's.
	confidence float64
}

func (r radiusScores) at(alpha float64) thresholds {
	t := make(thresholds, len(r.lists))
	for i, quantileAt := range r.lists {
		t[i] = quantileAt(alpha)
	}
	return t
}

// thresholds are the quantiles of those lists. Each is passed on a share α of the frames.
type thresholds []float64

func (t thresholds) of(keypoint int) float64 { return t[keypoint%len(t)] }

func (s *Scores) radii(t thresholds, weights []float64) []float64 {
	radii := make([]float64, len(weights))
	for i, w := range weights {
		radii[i] = math.Inf(1)
		if w > 0 {
			radii[i] = max(t.of(i)*s.scale(i)/w, leastRadius)
		}
	}
	return radii
}

// withheldBelow is Scores.WithheldBelow.
func (s *Scores) withheldBelow(samples []Sample, scores radiusScores) (alphas []float64) {
	least := leastAlpha(s.draws(), scores.confidence) * (1 + 1e-12)
	for _, sample := range samples {
		withheld := func(alpha float64) bool { return s.givesNoBound(sample, scores.at(alpha)) }
		if sample.Pixels != nil && withheld(least) {
			// Boxes only shrink as α grows.
			alphas = append(alphas, lastTrue(least, 1, withheld))
		}
	}
	slices.Sort(alphas)
	return alphas
}

// givesNoBound reports whether a sample's boxes are too few or too wide.
func (s *Scores) givesNoBound(sample Sample, t thresholds) bool {
	radii := s.radii(t, sample.Weights)
	present := 0
	for _, radius := range radii {
		if !math.IsInf(radius, 1) {
			present++
		}
	}
	return present < pnp.MinPoints || boxes.SharePixel(sample.Pixels, radii, s.Discs)
}

// lastTrue bisects for the point up to which a test holds.
func lastTrue(low, high float64, holds func(float64) bool) float64 {
	for high-low > 1e-15 {
		middle := (low + high) / 2
		if holds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
