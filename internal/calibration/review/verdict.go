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
	// Independent is how many independent frames those that passed are worth.
	Independent int          `json:"frames_independent"`
	Set         chance.Share `json:"set"`
	Bound       chance.Share `json:"ellipsoid"`
	// Least is the lowest Set that chance explains.
	Least float64 `json:"least_by_chance"`
	// Far is the share whose true pose is more than twice as far as the bound reaches.
	Far float64 `json:"far_outside"`
}

func passedGate(t Trial) bool { return t.Status == uncertainty.OK }

// testOf takes recordings for the independent draws wherever there are several. One recording is then worth only a few
// frames, however long it is.
func testOf(c *calibration.Calibration, stated float64, trials []Trial) Test {
	recordings := byRecording(trials)
	test := Test{Recordings: len(recordings), Frames: len(trials), Passed: count(trials, passedGate)}
	if test.Passed == 0 {
		return test
	}
	var set, bound, far chance.Groups
	for _, own := range recordings {
		passed := count(own, passedGate)
		if passed == 0 {
			continue
		}
		g := chance.Group{Trials: passed, Worth: float64(passed) / float64(calibration.DependenceOf(framesOf(own)).Span), Weight: c.WeightOf(passed)}
		with := func(hit func(Trial) bool) chance.Group {
			g.Hits = count(own, hit)
			return g
		}
		set = append(set, with(func(t Trial) bool { return t.InSet }))
		bound = append(bound, with(func(t Trial) bool { return t.InBound }))
		far = append(far, with(func(t Trial) bool { return t.Far }))
	}

	// A failure spreads the test's own recordings, so only the calibration's say what chance allows.
	calibrated := c.Groups()
	likeness := calibrated.Likeness()
	if len(calibrated) == 1 && len(set) == 1 {
		likeness = 0
	}
	test.Least = chance.Least(stated, calibrationWorth(c, calibrated), set.Worth(likeness))
	if len(set) > 1 {
		likeness = max(likeness, set.Likeness())
	}
	test.Independent = set.Worth(likeness)
	test.Set = chance.Wilson(set.Mean(), test.Independent)
	test.Bound = chance.Wilson(bound.Mean(), test.Independent)
	test.Far = far.Mean()
	return test
}

// calibrationWorth says how much bad luck in the calibration may excuse.
func calibrationWorth(c *calibration.Calibration, groups chance.Groups) int {
	const highConfidence, exact = 0.9, 1e6
	switch {
	case c.Scores.Confidence >= highConfidence:
		// It has paid for its luck already.
		return exact
	case len(groups) == 1:
		return groups.Worth(0)
	}
	return groups.Worth(groups.Likeness())
}

func (t Test) judge(stated float64) (Verdict, string) {
	held := fmt.Sprintf("%s of the test's bounds hold the true pose, at a stated %s.", percent(t.Bound.Value), percent(stated))
	switch {
	case t.Passed == 0:
		return Failed, fmt.Sprintf("None of the %d test frames passed the gate, so nothing bears the promise out.", t.Frames)
	case stated == 0:
		return Inconclusive, "The calibration promises nothing, so there is nothing to test."
	case t.Set.Value < t.Least-1e-9:
		return Failed, fmt.Sprintf("%s The pose sets that they enclose hold it in %s, and chance explains no less than %s.", held, percent(t.Set.Value), percent(t.Least))
	case t.Far > 1-stated/2:
		// A count of misses cannot condemn a test that is worth a frame or two, but their size can.
		return Failed, fmt.Sprintf("%s In %s it is more than twice as far off as the bound allows.", held, percent(t.Far))
	case t.Bound.High < stated:
		return Inconclusive, held + " That falls short, though chance can explain it in so little data. Add recordings."
	case t.Least < stated/2:
		return Inconclusive, held + " But the test is so small that it would miss even a large shortfall. Add recordings."
	}
	if t.Bound.Value < stated {
		held += " Chance explains the shortfall."
	}
	return Passed, fmt.Sprintf("%s The test would have failed below %s.", held, percent(t.Least))
}

// likelyCause looks at the misses of a test that failed.
func likelyCause(trials []Trial, service Service) string {
	misses := slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return !passedGate(t) || t.InSet })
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
