package conformal

import (
	"math"
	"slices"
	"sort"

	"slue/internal/ground/ranks"
)

// CalibrateByRecording is Calibrate for samples that come in recordings, of which none may be empty. It takes only the
// recordings to be exchangeable, so its levels hold for a random frame of a new one, however alike the frames of one
// are. A confidence counts recordings too.
func CalibrateByRecording(recordings [][]Sample, keypoints int, settings Settings) *Scores {
	s := sortedScores(slices.Concat(recordings...), keypoints, settings)
	for _, samples := range recordings {
		own := sortedScores(samples, keypoints, settings)
		s.Recordings = append(s.Recordings, &Scores{
			Frames: own.Frames, Keypoints: own.Keypoints, Covariance: own.Covariance, Poses: own.Poses, FitCovariance: own.FitCovariance,
		})
	}
	withheldBelow := s.Mode.rule().withholding(s)
	for i, own := range s.Recordings {
		own.WithheldBelow = withheldBelow(recordings[i])
		s.WithheldBelow = append(s.WithheldBelow, own.WithheldBelow...)
	}
	slices.Sort(s.WithheldBelow)
	return s
}

// draws is how many independent things the scores came from.
func (s *Scores) draws() int {
	if len(s.Recordings) > 0 {
		return len(s.Recordings)
	}
	return len(s.Frames)
}

// A list picks one kind of score, from a calibration or from one of its recordings.
type list func(*Scores) []float64

func frames(s *Scores) []float64        { return s.Frames }
func covariance(s *Scores) []float64    { return s.Covariance }
func poses(s *Scores) []float64         { return s.Poses }
func fitCovariance(s *Scores) []float64 { return s.FitCovariance }

// quantiles gives a list's quantile at any α, with a confidence.
func (s *Scores) quantiles(of list, confidence float64) func(alpha float64) float64 {
	if len(s.Recordings) == 0 {
		return func(alpha float64) float64 { return quantile(of(s), alpha, confidence) }
	}
	var groups [][]float64
	for _, own := range s.Recordings {
		// A recording may never have kept some keypoint.
		if len(of(own)) > 0 {
			groups = append(groups, of(own))
		}
	}
	ranking := ranks.New(groups)
	return func(alpha float64) float64 {
		if q := ranking.Quantile(alpha, confidence); q < gross {
			return q
		}
		return math.Inf(1)
	}
}

// withheld is the share of the frames that get no bound. By recording, it is the mean of the recordings' shares.
func (s *Scores) withheld(alpha float64) float64 {
	if len(s.Recordings) == 0 {
		bounded := sort.SearchFloat64s(s.WithheldBelow, alpha)
		return min(1, float64(len(s.WithheldBelow)-bounded)/float64(len(s.Frames)))
	}
	sum := 0.0
	for _, own := range s.Recordings {
		sum += own.withheld(alpha)
	}
	return sum / float64(len(s.Recordings))
}
