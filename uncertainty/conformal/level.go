package conformal

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Level is a calibration at one α.
type Level struct {
	Alpha float64
	Discs bool
	// Tracks says that the calibration had tracked frames, and so may serve them.
	Tracks bool
	// Rendered says that the calibration was made on renders. Probability is then zero.
	Rendered bool
	// Probability is the share, at least, of the frames that pass the gate that get a bound with the true pose in it.
	// The calibration's frames that would get no bound are counted against it.
	Probability float64
	// Withheld is the share of those.
	Withheld float64
	// Margin is how much more than its centre a pose of the fit set may cost. It is zero unless the mode is Fit.
	Margin float64
	// CovarianceScale makes the covariance's χ² ellipsoid at 1 - α hold the pose with probability 1 - α.
	// FitCovarianceScale does that for the fit set's covariance.
	CovarianceScale, FitCovarianceScale float64

	scores     *Scores
	thresholds thresholds
}

// These keep a set from closing to a point when the labels are the detections themselves.
const (
	leastRadius = 1e-3
	leastMargin = 1e-6
)

// At takes the quantiles. It refuses an α that the scores are too few for.
func (s *Scores) At(alpha float64) (*Level, error) {
	rule := s.Mode.rule()
	radii := rule.radiusScores(s)
	if err := s.allow(alpha, radii.confidence); err != nil {
		return nil, err
	}
	margin, fitQuantile := rule.fitQuantiles(s, alpha)
	if math.IsInf(margin, 1) || math.IsInf(s.quantiles(frames, s.Confidence)(alpha), 1) {
		if len(s.Recordings) > 0 {
			return nil, fmt.Errorf("more frames have the object behind the camera, or match no label, than %d recordings allow at alpha %g; "+
				"check the labels' units and direction, add recordings, or raise alpha", len(s.Recordings), alpha)
		}
		return nil, fmt.Errorf("more than a share %g of the calibration frames have the object behind the camera; "+
			"check the labels' units and direction, and that they are in the camera's optical frame", alpha)
	}

	chiSquared := distuv.ChiSquared{K: 6}.Quantile(1 - alpha)
	l := &Level{
		Alpha:              alpha,
		Discs:              s.Discs,
		Tracks:             s.Tracked > 0,
		Rendered:           s.Rendered,
		Margin:             margin,
		CovarianceScale:    s.quantiles(covariance, s.Confidence)(alpha) / chiSquared,
		FitCovarianceScale: fitQuantile / chiSquared,
		scores:             s,
		thresholds:         radii.at(alpha),
	}
	// The pose may be lost to any one of the quantiles. The conversion keeps the product's rounding on every processor.
	missed := float64(alpha * float64(len(radii.lists)))
	l.Withheld = s.withheld(alpha)
	l.Probability = max(0, 1-missed-l.Withheld) * s.trust()
	return l, nil
}

// trust is the share of the probability that is earned. The largest of n samples covers n/(n+1), if they are independent.
func (s *Scores) trust() float64 {
	largestCovers := func(n int) float64 { return float64(n) / float64(n+1) }
	switch {
	case s.Rendered:
		return 0
	case s.Worth > 0:
		return min(1, largestCovers(s.Worth)/largestCovers(len(s.Frames)))
	}
	return 1
}

// allow takes the confidence that each quantile needs.
func (s *Scores) allow(alpha, eachConfidence float64) error {
	n := s.draws()
	switch {
	case !(alpha > 0 && alpha < 1):
		return fmt.Errorf("alpha is %g, and must be between 0 and 1", alpha)
	case !(s.Confidence >= 0 && s.Confidence < 1):
		return fmt.Errorf("confidence is %g, and must be between 0 and 1", s.Confidence)
	case rank(n, alpha, eachConfidence) <= n:
		return nil
	}
	asked := fmt.Sprintf("alpha %g", alpha)
	if s.Confidence > 0 {
		asked += fmt.Sprintf(" with confidence %g", s.Confidence)
	}
	enough := math.Ceil(1e3*leastAlpha(n, eachConfidence)) / 1e3
	if len(s.Recordings) > 0 {
		return fmt.Errorf("too few recordings: %s needs at least %d separate calibration recordings, and there are %d; "+
			"record more, each in its own light and place, or raise alpha to %.3g or more", asked, needed(alpha, eachConfidence), n, enough)
	}
	return fmt.Errorf("too few frames: %s needs at least %d calibration frames that pass the gate, and there are %d; "+
		"label more frames, or raise alpha to %.3g or more", asked, needed(alpha, eachConfidence), n, enough)
}

// Radii gives a frame's radii from its weights. A dropped keypoint's is +Inf. In the mode Fit they are those of the
// mode Joint, and play no part in the bound.
func (l *Level) Radii(weights []float64) []float64 { return l.scores.radii(l.thresholds, weights) }

// Holds reports whether a kept keypoint is within its radius. A dropped one always is.
func (l *Level) Holds(sample Sample, i int) bool {
	return l.scores.Score(sample, i) <= l.thresholds.of(i)
}

// Covers reports whether the true pose is in the mode's pose set.
func (l *Level) Covers(sample Sample) bool { return l.scores.Mode.rule().covers(l, sample) }
