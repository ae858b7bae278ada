package calibration

import (
	"errors"
	"slices"

	"slue/internal/ground/ranks"
	"slue/uncertainty/conformal"
)

// owners is how a file holds a calibration by recording: beside each sorted list, the number of each score's recording.
// Recordings in which no frame passed the gate are not counted.
type owners struct {
	Count         int     `json:"recordings" required:""`
	Frames        []int   `json:"scores" required:""`
	Keypoints     [][]int `json:"keypoint_scores,omitempty"`
	Covariance    []int   `json:"covariance_scores" required:""`
	Poses         []int   `json:"fit_scores,omitempty"`
	FitCovariance []int   `json:"fit_covariance_scores,omitempty"`
	WithheldBelow []int   `json:"withheld_below,omitempty"`
}

// An ownedList is one kind of score, and where its owners are kept.
type ownedList struct {
	in     func(*conformal.Scores) *[]float64
	owners *[]int
}

func (o *owners) lists() []ownedList {
	all := []ownedList{
		{func(s *conformal.Scores) *[]float64 { return &s.Frames }, &o.Frames},
		{func(s *conformal.Scores) *[]float64 { return &s.Covariance }, &o.Covariance},
		{func(s *conformal.Scores) *[]float64 { return &s.Poses }, &o.Poses},
		{func(s *conformal.Scores) *[]float64 { return &s.FitCovariance }, &o.FitCovariance},
		{func(s *conformal.Scores) *[]float64 { return &s.WithheldBelow }, &o.WithheldBelow},
	}
	for i := range o.Keypoints {
		all = append(all, ownedList{func(s *conformal.Scores) *[]float64 { return &s.Keypoints[i] }, &o.Keypoints[i]})
	}
	return all
}

// ownersOf is nil unless the scores are by recording.
func ownersOf(s *conformal.Scores) *owners {
	if len(s.Recordings) == 0 {
		return nil
	}
	o := &owners{Count: len(s.Recordings), Keypoints: make([][]int, len(s.Keypoints))}
	for _, list := range o.lists() {
		var groups [][]float64
		for _, own := range s.Recordings {
			groups = append(groups, *list.in(own))
		}
		*list.owners = append([]int{}, ranks.New(groups).Groups()...)
	}
	return o
}

var errOwners = errors.New("by_recording must give each score one of its recordings, and each recording a score")

// share gives each recording its own scores.
func (o *owners) share(s *conformal.Scores) (recordings []*conformal.Scores, err error) {
	if o == nil {
		return nil, nil
	}
	if o.Count < 1 || o.Count > len(s.Frames) || len(o.Keypoints) != len(s.Keypoints) {
		return nil, errOwners
	}
	for range o.Count {
		recordings = append(recordings, &conformal.Scores{Keypoints: slices.Clone(s.Keypoints)})
	}
	for _, list := range o.lists() {
		scores := *list.in(s)
		if len(*list.owners) != len(scores) {
			return nil, errOwners
		}
		for _, own := range recordings {
			*list.in(own) = nil
		}
		for i, owner := range *list.owners {
			if owner < 0 || owner >= o.Count {
				return nil, errOwners
			}
			own := list.in(recordings[owner])
			*own = append(*own, scores[i])
		}
	}
	if slices.ContainsFunc(recordings, func(own *conformal.Scores) bool { return len(own.Frames) == 0 }) {
		return nil, errOwners
	}
	return recordings, nil
}
