// Package conformal turns errors on labelled frames into pose sets that hold on new frames with a stated probability.
//
// A pose's score is how much more it costs than the best one. A keypoint's is its weight times its pixel error. The
// cost and the weights may be any function of the detections alone.
//
// If the labelled frames and a new one are exchangeable, the new one's score is at most the ceil((n+1)(1-α))-th
// smallest of n scores with probability at least 1 - α.
package conformal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Sample is a labelled frame that passed the gate.
type Sample struct {
	// Errors are the keypoints' pixel errors. One that is not finite is a gross error.
	Errors [][2]float64
	// Weights are zero for the keypoints that were dropped.
	Weights []float64
	// Mahalanobis is e'·inv(C)·e for the pose's error e and its uncalibrated covariance C.
	Mahalanobis float64
	// Pixels are the keypoints'. They tell when the boxes are too wide to give a bound.
	Pixels [][2]float64
	// Pose is the true pose's score, and FitMahalanobis is Mahalanobis for the fit set's centre and covariance.
	Pose, FitMahalanobis float64
	// Tracked says that the keypoints were found from the frame before.
	Tracked bool
}

// Settings say how errors are scored.
type Settings struct {
	Mode Mode
	// Discs scores in the 2-norm, rather than the infinity norm.
	Discs bool
	// Scales divide each keypoint's score, and may be nil. They must not be fitted on the calibration's own samples.
	Scales []float64
	// Confidence is how sure it must be that this very calibration covers 1 - α. At zero, only the average does.
	Confidence float64
	// Worth is how many independent samples these are worth, if that is fewer than they are. Otherwise it is zero.
	Worth int
	// Rendered says that the samples are not of real frames, and so promise nothing.
	Rendered bool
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
	// These two are set in the mode Fit.
	Poses, FitCovariance []float64
	// WithheldBelow has, for each frame that may get no bound, the greatest α at which it gets none.
	WithheldBelow []float64
	// Tracked counts the samples that were.
	Tracked int
	// Recordings are set if the recording is the unit. Each has its own part of the lists above, and nothing else.
	Recordings []*Scores
}

// Calibrate scores samples that each have this many keypoints.
func Calibrate(samples []Sample, keypoints int, settings Settings) *Scores {
	s := sortedScores(samples, keypoints, settings)
	s.WithheldBelow = s.Mode.rule().withholding(s)(samples)
	return s
}

// sortedScores is all but WithheldBelow, which needs their quantiles.
func sortedScores(samples []Sample, keypoints int, settings Settings) *Scores {
	s := &Scores{Settings: settings}
	for _, sample := range samples {
		worst := 0.0
		for i := range keypoints {
			worst = max(worst, settings.Score(sample, i))
		}
		s.Frames = append(s.Frames, worst)
		s.Covariance = append(s.Covariance, finite(sample.Mahalanobis))
		if sample.Tracked {
			s.Tracked++
		}
	}
	slices.Sort(s.Frames)
	slices.Sort(s.Covariance)
	s.Mode.rule().score(s, samples, keypoints)
	return s
}

// FitScales gives each keypoint's typical score relative to the others', drawn towards 1 when samples are few.
func FitScales(samples []Sample, keypoints int, discs bool) []float64 {
	const typicalQuantile, priorSamples = 0.75, 10
	logs := make([]float64, keypoints)
	trust := make([]float64, keypoints) // the weights of their mean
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
