package review

import (
	"fmt"
	"slices"

	"slue/internal/calibration"
	"slue/internal/ground/chance"
	"slue/uncertainty"
)

// Verdict is what a test says of a promise.
type Verdict string

// An Inconclusive test neither refutes the promise nor bears it out.
const (
	Passed       Verdict = "passed"
	Inconclusive Verdict = "inconclusive"
	Failed       Verdict = "failed"
)

// Test has the shares of the frames that passed the gate, averaged as the promise is.
type Test struct {
	Recordings int `json:"recordings"`
	Frames     int `json:"frames"`
	Passed     int `json:"frames_passed"`
	// Uncalibrated of those have a combination that is promised nothing, and are in no share.
	Uncalibrated int `json:"frames_uncalibrated,omitempty"`
	// Independent is how many independent frames the rest are worth.
	Independent int `json:"frames_independent"`
	Coverage
}

func passedGate(t Trial) bool { return t.Status == uncertainty.OK }

func promised(t Trial) bool { return passedGate(t) && !t.Uncalibrated }

func testOf(c *calibration.Calibration, stated float64, trials []Trial) Test {
	recordings := byRecording(trials)
	test := Test{Recordings: len(recordings), Frames: len(trials), Passed: count(trials, passedGate)}
	test.Uncalibrated = test.Passed - count(trials, promised)
	if test.Passed == test.Uncalibrated {
		return test
	}
	var all tally
	for _, own := range recordings {
		passed := count(own, promised)
		all.add(chance.Group{Trials: passed, Worth: worth(own), Weight: c.WeightOf(passed)},
			count(own, func(t Trial) bool { return t.InSet }), count(own, func(t Trial) bool { return t.InBound }), count(own, func(t Trial) bool { return t.Far }))
	}
	test.Coverage, test.Independent = all.coverage(stated, luckOf(c, c.Groups()))
	return test
}

// worth is how many independent frames the trials of one recording that were promised a bound are worth.
func worth(trials []Trial) float64 {
	return float64(count(trials, promised)) / float64(calibration.DependenceOf(framesOf(trials)).Span)
}

func (t Test) judge(stated float64) (Verdict, string) {
	switch {
	case t.Passed == 0:
		return Failed, fmt.Sprintf("None of the %d test frames passed the gate, so nothing bears the promise out.", t.Frames)
	case t.Passed == t.Uncalibrated:
		return Failed, fmt.Sprintf("All %d test frames that passed the gate have cues that are not calibrated, so nothing bears the promise out.", t.Passed)
	case stated == 0:
		return Inconclusive, "The calibration promises nothing, so there is nothing to test."
	}
	return t.Coverage.judge(stated, grounds{
		held:  fmt.Sprintf("%s of the test's bounds hold the true pose, at a stated %s.", percent(t.Bound.Value), percent(stated)),
		short: fmt.Sprintf("The pose sets that they enclose hold it in %s, and chance explains no less than %s.", percent(t.Set.Value), percent(t.Least)),
		far:   fmt.Sprintf("In %s it is more than twice as far off as the bound allows.", percent(t.Far)),
	})
}

// likelyCause looks at the misses of a test that failed.
func likelyCause(trials []Trial, service Service) string {
	misses := slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return !promised(t) || t.InSet })
	if len(misses) == 0 && slices.ContainsFunc(trials, promised) {
		return "The misses are all in frames that were left out; --every 1 shows them."
	}
	if len(misses) == 0 && slices.ContainsFunc(trials, passedGate) {
		return "Calibrate on frames like these too."
	}
	if len(misses) == 0 {
		return "The first was refused because " + trials[0].Reason + ". Check that these frames show the object, in conditions like the calibration's."
	}
	if 2*count(misses, func(t Trial) bool { return t.Unmatched }) > len(misses) {
		return "Most misses are detections that match no label. Label every instance that is in view."
	}
	where := worstPlace(misses)
	for _, d := range service.Doubts {
		if 2*d.missed > len(misses) {
			return fmt.Sprintf("%s Most misses have the doubt \"%s\". In the first, %s.", where, d.Cause, d.text)
		}
	}
	return where + " Their poses disagree with the labels, and little else is amiss. Either those labels are wrong, or the light, place or view " +
		"is one that the calibration lacks. Check the labels, and then calibrate on more recordings."
}

func worstPlace(misses []Trial) string {
	worst := slices.MaxFunc(byRecording(misses), func(a, b []Trial) int { return len(a) - len(b) })
	return fmt.Sprintf("%d of the %d misses lie between the frames %s and %s.", len(worst), len(misses), worst[0].ID, worst[len(worst)-1].ID)
}
