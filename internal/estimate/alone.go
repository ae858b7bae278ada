package estimate

import (
	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/ground/fitset"
	"slue/uncertainty"
)

// KeypointsAlone is a copy without the other cues.
func (m Model) KeypointsAlone() Model {
	m.Cues = []cues.Cue{m.Keypoints()}
	return m
}

// ByKeypointsAlone is what the model's keypoints alone make of the detection in one of its observations. ok is false
// if that has none.
func (m Model) ByKeypointsAlone(o Observation) (alone Observation, ok bool) {
	term := o.Term(keypoints.Name)
	if term == nil {
		return o, false
	}
	cue := m.Keypoints()
	start := cue.Regate(term)
	o.Points, o.Keypoints = m.Object.Keypoints, start.Keypoints
	o.Terms, o.Lapses, o.Fit = []cues.Term{start.Term}, nil, nil
	if start.Refusal != "" {
		o.refuse(uncertainty.TooFewKeypoints, start.Refusal)
		return o, true
	}
	fit, err := fitset.New(cue.Rows(start.Term), o.Points, &start.Pose)
	if err != nil {
		o.refuse(uncertainty.TooFewKeypoints, err.Error())
		return o, true
	}
	o.Status, o.Reason, o.Fit = uncertainty.OK, "", fit
	return o, true
}
