// Package conformal turns errors on labelled frames into radii that hold on new frames with a stated probability.
//
// A keypoint's score is its weight times its pixel error. A weight may be any function of the detections alone.
// If the labelled frames and a new one are exchangeable, the new one's score is at most the ceil((n+1)(1-α))-th
// smallest of n scores with probability at least 1 - α.
package conformal

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Mode says which scores share a quantile.
type Mode string

const (
	// Joint scores a frame by its worst keypoint, which covers the pose with probability 1 - α.
	Joint Mode = "joint"
	// PerKeypoint is the paper's: a quantile for each of N keypoints, which covers the pose with only 1 - Nα.
	PerKeypoint Mode = "per-keypoint"
)

// Sample is a labelled frame that passed the gate.
type Sample struct {
	// Errors are the keypoints' pixel errors. One that is not finite is a gross error.
	Errors [][2]float64
	// Weights are zero for the keypoints that were dropped.
	Weights []float64
	// Mahalanobis is e'·inv(C)·e for the pose's error e and its uncalibrated covariance C.
	Mahalanobis float64
}

// Settings say how errors are scored.
type Settings struct {
	Mode Mode
	// Discs scores in the 2-norm, rather than the infinity norm.
	Discs bool
	// Scales divide each keypoint's score, and may be nil. They must not be fitted on the calibration's own samples.
	Scales []float64
}

// gross stands for an infinite score, which JSON cannot hold.
const gross = 1e300

func finite(score float64) float64 {
	if score < gross {
		return score
	}
	return gross
}

func (s Settings) scale(i int) float64 {
	if s.Scales == nil {
		return 1
	}
	return s.Scales[i]
}

// Score is one keypoint's, which is zero if it was dropped.
func (s Settings) Score(sample Sample, i int) float64 {
	if sample.Weights[i] == 0 {
		return 0
	}
	e := sample.Errors[i]
	size := max(math.Abs(e[0]), math.Abs(e[1]))
	if s.Discs {
		size = math.Hypot(e[0], e[1])
	}
	return finite(size * sample.Weights[i] / s.scale(i))
}

// keptScores lists a keypoint's scores in the samples that kept it, in rising order.
func (s Settings) keptScores(samples []Sample, i int) []float64 {
	scores := []float64{}
	for _, sample := range samples {
		if sample.Weights[i] > 0 {
			scores = append(scores, s.Score(sample, i))
		}
	}
	slices.Sort(scores)
	return scores
}

// Scores is a calibration. Keeping every score, sorted, lets α change without calibrating again.
type Scores struct {
	Settings
	Frames     []float64
	Keypoints  [][]float64 // in the mode PerKeypoint
	Covariance []float64
}

// Calibrate scores samples that each have this many keypoints.
func Calibrate(samples []Sample, keypoints int, settings Settings) *Scores {
	s := &Scores{Settings: settings}
	for _, sample := range samples {
		worst := 0.0
		for i := range keypoints {
			worst = max(worst, settings.Score(sample, i))
		}
		s.Frames, s.Covariance = append(s.Frames, worst), append(s.Covariance, finite(sample.Mahalanobis))
	}
	slices.Sort(s.Frames)
	slices.Sort(s.Covariance)
	for i := 0; settings.Mode == PerKeypoint && i < keypoints; i++ {
		s.Keypoints = append(s.Keypoints, settings.keptScores(samples, i))
	}
	return s
}

// FitScales gives each keypoint's typical score relative to the others', drawn towards 1 when samples are few.
func FitScales(samples []Sample, keypoints int, discs bool) []float64 {
	const typicalQuantile, priorSamples = 0.75, 10
	logs, trust := make([]float64, keypoints), make([]float64, keypoints)
	for i := range logs {
		if scores := (Settings{Discs: discs}).keptScores(samples, i); len(scores) > 0 {
			logs[i] = math.Log(min(max(stat.Quantile(typicalQuantile, stat.Empirical, scores, nil), 1e-6), 1e6))
			trust[i] = float64(len(scores)) / float64(len(scores)+priorSamples)
		}
	}
	scales := slices.Repeat([]float64{1}, keypoints)
	for i, x := range logs {
		if trust[i] > 0 {
			scales[i] = math.Exp(trust[i] * (x - stat.Mean(logs, trust)))
		}
	}
	return scales
}

// rankSlack keeps (n+1)(1-α) from being rounded up past a whole number that it equals.
const rankSlack = 1e-9

// Quantile is the ceil((n+1)(1-α))-th smallest of n sorted scores, or +Inf past the last.
func Quantile(sorted []float64, alpha float64) float64 {
	rank := max(1, int(math.Ceil(float64(len(sorted)+1)*(1-alpha)-rankSlack)))
	if rank > len(sorted) || sorted[rank-1] >= gross {
		return math.Inf(1)
	}
	return sorted[rank-1]
}

// Needed is the fewest scores that give a finite quantile.
func Needed(alpha float64) int { return int(math.Ceil(1/alpha-rankSlack)) - 1 }

// Level is a calibration at one α.
type Level struct {
	Discs bool
	// Probability is how often, at least, every kept keypoint is within its radius.
	Probability float64
	// CovarianceScale makes the covariance's χ² ellipsoid at 1 - α hold the pose with probability 1 - α.
	CovarianceScale float64

	scores     *Scores
	thresholds []float64
}

// At takes the quantiles. It refuses an α that the scores are too few for.
func (s *Scores) At(alpha float64) (*Level, error) {
	n := len(s.Frames)
	switch {
	case !(alpha > 0 && alpha < 1):
		return nil, fmt.Errorf("alpha is %g, and must be between 0 and 1", alpha)
	case n < Needed(alpha):
		return nil, fmt.Errorf("too few frames: alpha %g needs at least %d calibration frames that pass the gate, and there are %d; "+
			"label more frames, or raise alpha to %.3g or more", alpha, Needed(alpha), n, math.Ceil(1e3/float64(n+1))/1e3)
	case math.IsInf(Quantile(s.Frames, alpha), 1):
		return nil, fmt.Errorf("more than a share %g of the calibration frames have the object behind the camera; check the labels", alpha)
	}
	l := &Level{
		Discs: s.Discs, Probability: 1 - alpha, scores: s, thresholds: []float64{Quantile(s.Frames, alpha)},
		CovarianceScale: Quantile(s.Covariance, alpha) / distuv.ChiSquared{K: 6}.Quantile(1-alpha),
	}
	if s.Mode == PerKeypoint {
		l.Probability, l.thresholds = max(0, 1-float64(len(s.Keypoints))*alpha), nil
		for _, scores := range s.Keypoints {
			l.thresholds = append(l.thresholds, Quantile(scores, alpha))
		}
	}
	return l, nil
}

// leastRadius keeps a box from closing to a point when the labels are the detections themselves.
const leastRadius = 1e-3

// Radii gives a frame's radii from its weights. A dropped keypoint's is +Inf.
func (l *Level) Radii(weights []float64) []float64 {
	radii := make([]float64, len(weights))
	for i, w := range weights {
		if radii[i] = math.Inf(1); w > 0 {
			radii[i] = max(l.thresholds[i%len(l.thresholds)]*l.scores.scale(i)/w, leastRadius)
		}
	}
	return radii
}

// Holds reports whether a kept keypoint is within its radius. A dropped one always is.
func (l *Level) Holds(sample Sample, i int) bool {
	return l.scores.Score(sample, i) <= l.thresholds[i%len(l.thresholds)]
}
