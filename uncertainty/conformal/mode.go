package conformal

import "slices"

// Mode says which scores share a quantile.
type Mode string

const (
	// Fit scores a frame by its true pose's cost. Every frame then gets a bound, and a far smaller one than from boxes.
	Fit Mode = "fit"
	// Joint scores a frame by its worst keypoint, which covers the pose with probability 1 - α.
	Joint Mode = "joint"
	// PerKeypoint is the paper's: a quantile for each of N keypoints, which covers the pose with only 1 - Nα.
	PerKeypoint Mode = "per-keypoint"
)

// A rule is all that depends on the mode.
type rule interface {
	// score adds the scores that only this mode keeps, to those that every mode does.
	score(s *Scores, samples []Sample, keypoints int)
	// radiusScores are those whose quantiles give the radii.
	radiusScores(s *Scores) radiusScores
	// fitQuantiles are those that size a fit set: of the poses' scores, and of its covariance's. Boxes have zeros.
	fitQuantiles(s *Scores, alpha float64) (margin, covariance float64)
	// covers reports whether a sample's true pose is in the pose set.
	covers(l *Level, sample Sample) bool
}

// rule is never stored, since users copy a Scores and change its mode. An unknown mode counts as Joint.
func (m Mode) rule() rule {
	switch m {
	case Fit:
		return fitRule{}
	case PerKeypoint:
		return perKeypointRule{}
	default:
		return jointRule{}
	}
}

type jointRule struct{}

func (jointRule) score(s *Scores, samples []Sample, _ int) {
	s.WithheldBelow = s.withheldBelow(samples)
}

func (jointRule) radiusScores(s *Scores) radiusScores {
	return radiusScores{lists: [][]float64{s.Frames}, confidence: s.Confidence}
}

func (jointRule) fitQuantiles(*Scores, float64) (margin, covariance float64) { return 0, 0 }

func (jointRule) covers(l *Level, sample Sample) bool {
	for i := range sample.Weights {
		if !l.Holds(sample, i) {
			return false
		}
	}
	return true
}

// perKeypointRule has boxes as jointRule does, but a list of scores for each.
type perKeypointRule struct{ jointRule }

func (r perKeypointRule) score(s *Scores, samples []Sample, keypoints int) {
	for i := range keypoints {
		s.Keypoints = append(s.Keypoints, s.keptScores(samples, i))
	}
	r.jointRule.score(s, samples, keypoints)
}

func (perKeypointRule) radiusScores(s *Scores) radiusScores {
	r := radiusScores{lists: s.Keypoints}
	if s.Confidence != 0 {
		// Each takes its share of the chance that the calibration falls short.
		r.confidence = 1 - (1-s.Confidence)/float64(len(s.Keypoints))
	}
	return r
}

// fitRule keeps jointRule's radii, which play no part in its bound.
type fitRule struct{ jointRule }

func (fitRule) score(s *Scores, samples []Sample, _ int) {
	for _, sample := range samples {
		s.Poses = append(s.Poses, finite(sample.Pose))
		s.FitCovariance = append(s.FitCovariance, finite(sample.FitMahalanobis))
	}
	slices.Sort(s.Poses)
	slices.Sort(s.FitCovariance)
}

func (fitRule) fitQuantiles(s *Scores, alpha float64) (margin, covariance float64) {
	return max(quantile(s.Poses, alpha, s.Confidence), leastMargin), quantile(s.FitCovariance, alpha, s.Confidence)
}

func (fitRule) covers(l *Level, sample Sample) bool { return sample.Pose <= l.Margin }
