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
	// withholding gives WithheldBelow, for some of the samples that were scored.
	withholding(s *Scores) func([]Sample) []float64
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

func (jointRule) score(*Scores, []Sample, int) {}

func (jointRule) withholding(s *Scores) func([]Sample) []float64 {
	scores := s.Mode.rule().radiusScores(s)
	return func(samples []Sample) []float64 { return s.withheldBelow(samples, scores) }
}

func (jointRule) radiusScores(s *Scores) radiusScores {
	return radiusScores{lists: []func(float64) float64{s.quantiles(frames, s.Confidence)}, confidence: s.Confidence}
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

func (perKeypointRule) score(s *Scores, samples []Sample, keypoints int) {
	for i := range keypoints {
		s.Keypoints = append(s.Keypoints, s.keptScores(samples, i))
	}
}

func (perKeypointRule) radiusScores(s *Scores) radiusScores {
	var r radiusScores
	if s.Confidence != 0 {
		// Each takes its share of the chance that the calibration falls short.
		r.confidence = 1 - (1-s.Confidence)/float64(len(s.Keypoints))
	}
	for i := range s.Keypoints {
		r.lists = append(r.lists, s.quantiles(func(own *Scores) []float64 { return own.Keypoints[i] }, r.confidence))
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

func (fitRule) withholding(*Scores) func([]Sample) []float64 {
	return func([]Sample) []float64 { return nil }
}

func (fitRule) fitQuantiles(s *Scores, alpha float64) (margin, covariance float64) {
	return max(s.quantiles(poses, s.Confidence)(alpha), leastMargin), s.quantiles(fitCovariance, s.Confidence)(alpha)
}

func (fitRule) covers(l *Level, sample Sample) bool { return sample.Pose <= l.Margin }
