package eval

import (
	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// uncalibrated is the status of a trial whose combination is promised nothing. It counts as having no bound. Like a frame
// that the gate refuses, it is in no coverage.
const uncalibrated uncertainty.Status = "uncalibrated"

// combinationRow is of the held-out trials with one combination. So many of its frames were promised a bound, and the
// rest of the row is of those.
type combinationRow struct {
	estimate.Combination
	Frames    int     `json:"frames"`
	Promised  int     `json:"frames_promised"`
	Stated    float64 `json:"stated"`
	Set       share   `json:"set"`
	Ellipsoid share   `json:"ellipsoid"`
	size
}

// promiseApart calibrates the fit sets of each combination on its own frames among these.
func (e *evaluation) promiseApart(frames []int) func(alpha float64) (estimate.Promise, error) {
	groups := calibration.ByCombination(frames, func(i *int) estimate.Combination { return e.frames[*i].Combination() })
	var scores []*conformal.Scores
	for _, own := range groups {
		scores = append(scores, e.calibrateOn(own)(conformal.Fit, false))
	}
	return func(alpha float64) (estimate.Promise, error) {
		var portions []estimate.Portion
		for i, own := range groups {
			portions = append(portions, estimate.NewPortion(e.frames[own[0]].Combination(), scores[i], alpha))
		}
		return estimate.PromiseApart(portions)
	}
}

// promised is the trials that are promised a bound.
func (s *series) promised() *series {
	var kept []int
	for i, o := range s.outcomes {
		if o.status != uncalibrated {
			kept = append(kept, i)
		}
	}
	return s.only(kept)
}

func (s *series) only(trials []int) *series {
	part := &series{}
	for _, i := range trials {
		part.frames = append(part.frames, s.frames[i])
		part.trials = append(part.trials, s.trials[i])
		part.outcomes = append(part.outcomes, s.outcomes[i])
	}
	return part
}

// stated is the mean of the trials' probabilities.
func (s *series) stated() (mean float64) {
	for i, t := range s.trials {
		mean += (t.promise.Probability - mean) / float64(i+1)
	}
	return mean
}

// byCombination is nil unless the trials have several.
func (e *evaluation) byCombination(s *series) (rows []combinationRow) {
	groups := calibration.ByCombination(indices(len(s.trials)), func(i *int) estimate.Combination { return s.trials[*i].frame.Combination() })
	if len(groups) < 2 {
		return nil
	}
	for _, members := range groups {
		own := s.only(members).promised()
		worth := e.worth(len(own.trials))
		rows = append(rows, combinationRow{
			Combination: s.trials[members[0]].frame.Combination(), Frames: len(members), Promised: len(own.trials), Stated: own.stated(),
			Set: e.heldIn(own).share(worth), Ellipsoid: own.covered().share(worth), size: own.size(),
		})
	}
	return rows
}

// margins is a review.Trial's Margins.
func margins(promise estimate.Promise) map[string]float64 {
	if promise.Portions == nil {
		return nil
	}
	all := map[string]float64{}
	for _, p := range promise.Portions {
		if p.Doubt == nil {
			all[p.String()] = p.Level.Margin
		}
	}
	return all
}
