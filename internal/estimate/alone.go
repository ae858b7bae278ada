package estimate

import (
	"slices"

	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/ground/fitset"
	"slue/uncertainty"
)

// KeypointsAlone is a copy without the other cues, and for one image.
func (m Model) KeypointsAlone() Model {
	m.Cues, m.Joining = []cues.Cue{m.Keypoints()}, nil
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
	o.Terms = []cues.Term{start.Term}
	o.Lapses, o.Fit, o.Join = nil, nil, nil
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

// WithOwnCues is one image's observation without the terms and lapses of cues that the model lacks. Those must have come last.
func (m Model) WithOwnCues(o Observation) Observation {
	if o.Status != uncertainty.OK {
		return o
	}
	own := slices.Concat(m.Fullest().Cues, []string{cues.Carried})
	o.Lapses = slices.DeleteFunc(slices.Clone(o.Lapses), func(l *cues.Lapse) bool { return !slices.Contains(own, l.Cue) })
	kept := slices.DeleteFunc(slices.Clone(o.Terms), func(t cues.Term) bool { return !slices.Contains(own, t.Cue()) })
	if len(kept) == len(o.Terms) {
		return o
	}
	o.Terms = kept
	return m.Resummed(o)
}

// Resummed is one image's observation with its terms under this model's tuning. It needs no image.
func (m Model) Resummed(o Observation) Observation {
	if o.Status != uncertainty.OK {
		return o
	}
	// The terms are of the equivalent that was found, and the observation may have been restated in another.
	start := m.Keypoints().Regate(o.Terms[0])
	o.Points, o.Keypoints = m.Object.Keypoints, start.Keypoints
	if start.Refusal != "" {
		o.refuse(uncertainty.TooFewKeypoints, start.Refusal)
		return o
	}
	var rows []float64
	for _, cue := range m.Cues {
		term := o.Term(cue.Name())
		if term == nil && cue.Name() == keypoints.Name {
			term = o.Term(cues.Carried)
		}
		if term != nil {
			rows = cues.Add(rows, cue, term)
		}
	}
	var err error
	if o.Fit, err = fitset.New(rows, o.Points, &start.Pose); err != nil {
		o.refuse(uncertainty.TooFewKeypoints, err.Error())
	}
	return o
}
