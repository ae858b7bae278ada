package review

import (
	"fmt"
	"slices"
	"strings"

	"slue/internal/calibration"
	"slue/internal/estimate"
)

// Apart is the test of one combination's frames, against its own promise.
type Apart struct {
	estimate.Combination
	Probability float64 `json:"probability"`
	Frames      int     `json:"frames"`
	// Coverage is nil if it is promised nothing.
	Coverage *Coverage `json:"coverage,omitempty"`
}

// testApart is nil unless the calibration or the test has several combinations.
func testApart(c *calibration.Calibration, promise estimate.Promise, trials []Trial) (all []Apart) {
	passed := slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return !passedGate(t) })
	groups := calibration.ByCombination(passed, func(t *Trial) estimate.Combination { return t.Combination() })
	if c.Portions == nil || max(len(groups), len(c.Portions)) < 2 {
		return nil
	}
	for _, own := range groups {
		a := Apart{Combination: own[0].Combination(), Frames: len(own)}
		if earned := promise.For(a.Combination); earned.Doubt == nil {
			a.Probability = earned.Probability
			a.Coverage = new(testOf(c.Of(a.Combination), a.Probability, own).Coverage)
		}
		all = append(all, a)
	}
	return all
}

// shortfall is empty unless a combination fails. The others' frames may hide that in the whole test.
func (s *Summary) shortfall() string {
	for _, a := range s.Combinations {
		if c := a.Coverage; c != nil && c.fallsShort() {
			return fmt.Sprintf("But of the %s with the combination %q, the pose sets hold it in only %s, and chance explains no less than %s.",
				counted(a.Frames, "frame"), a.Combination, percent(c.Set.Value), percent(c.Least))
		}
	}
	return ""
}

func (s *Summary) combinationWords() string {
	sentences := []string{"Each combination is calibrated apart."}
	for _, a := range s.Combinations {
		outcome := "no promise"
		if a.Coverage != nil {
			outcome = fmt.Sprintf("%s held, at a stated %s", percent(a.Coverage.Bound.Value), percent(a.Probability))
		}
		sentences = append(sentences, fmt.Sprintf("With %s (%s), %s.", a.Combination, counted(a.Frames, "test frame"), outcome))
	}
	return strings.Join(sentences, " ")
}
