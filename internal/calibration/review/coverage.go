package review

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/internal/calibration"
	"slue/internal/calibration/flights"
	"slue/internal/ground/chance"
)

// Coverage has shares of a test's frames, windows or states, averaged as the promise is.
type Coverage struct {
	Set   chance.Share `json:"set"`
	Bound chance.Share `json:"ellipsoid"`
	// Least is the lowest Set that chance explains.
	Least float64 `json:"least_by_chance"`
	// Far is the share whose true pose is more than twice as far as the bound reaches.
	Far float64 `json:"far_outside"`
}

// A tally has a group for each recording with something to count.
type tally struct{ set, bound, far chance.Groups }

// add takes a recording's group without its hits.
func (t *tally) add(g chance.Group, inSet, inBound, far int) {
	if g.Trials == 0 {
		return
	}
	with := func(hits int) chance.Group {
		g.Hits = hits
		return g
	}
	t.set = append(t.set, with(inSet))
	t.bound = append(t.bound, with(inBound))
	t.far = append(t.far, with(far))
}

func (t *tally) addGrades(grades []flights.Grade, worth, weight float64) {
	var of [flights.Far + 1]int
	for _, grade := range grades {
		of[grade]++
	}
	g := chance.Group{Trials: len(grades), Worth: worth, Weight: weight}
	t.add(g, of[flights.Held], of[flights.Held]+of[flights.OutsideSet], of[flights.Far])
}

func (t *tally) trials() (n int) {
	for _, g := range t.set {
		n += g.Trials
	}
	return n
}

// coverage takes recordings for the independent draws wherever there are several. One recording is then worth only a few
// trials, however long it is. The tally must not be empty.
func (t *tally) coverage(stated float64, l luck) (c Coverage, independent int) {
	// A failure spreads the test's own recordings, so only the calibration's say what chance allows.
	likeness := l.likeness
	if l.alone && len(t.set) == 1 {
		likeness = 0
	}
	c.Least = chance.Least(stated, l.worth, t.set.Worth(likeness))
	if len(t.set) > 1 {
		likeness = max(likeness, t.set.Likeness())
	}
	independent = t.set.Worth(likeness)
	c.Set = chance.Wilson(t.set.Mean(), independent)
	c.Bound = chance.Wilson(t.bound.Mean(), independent)
	c.Far = t.far.Mean()
	return c, independent
}

// luck is what a calibration's own scores show of chance.
type luck struct {
	// likeness is that of two trials of one recording, and alone says that there was only one.
	likeness float64
	alone    bool
	// worth is in independent trials. The less it is, the more bad luck in the calibration may excuse.
	worth int
}

func luckOf(c *calibration.Calibration, groups chance.Groups) luck {
	const highConfidence, exact = 0.9, 1e6
	l := luck{likeness: groups.Likeness(), alone: len(groups) == 1}
	switch {
	case c.Scores.Confidence >= highConfidence:
		// It has paid for its luck already.
		l.worth = exact
	case l.alone:
		l.worth = groups.Worth(0)
	default:
		l.worth = groups.Worth(l.likeness)
	}
	return l
}

// luckOfFlights takes a list of scores for each. It puts all their spread down to the flights, which excuses the most.
func luckOfFlights(c *calibration.Calibration, scores flights.Groups) luck {
	all := slices.Concat(scores...)
	slices.Sort(all)
	limit := stat.Quantile(1-c.Alpha, stat.Empirical, all, nil)
	var groups chance.Groups
	for _, own := range scores {
		held := count(own, func(score float64) bool { return score <= limit })
		groups = append(groups, chance.Group{Hits: held, Trials: len(own), Worth: float64(len(own)), Weight: 1})
	}
	return luckOf(c, groups)
}

// grounds are a coverage in words: held goes with any verdict, and each of the others with one kind of failure.
type grounds struct{ held, short, far string }

func (c Coverage) fallsShort() bool { return c.Set.Value < c.Least-1e-9 }

func (c Coverage) judge(stated float64, g grounds) (Verdict, string) {
	switch {
	case c.fallsShort():
		return Failed, g.held + " " + g.short
	case c.Far > 1-stated/2:
		// A count of misses cannot condemn a test that is worth a frame or two, but their size can.
		return Failed, g.held + " " + g.far
	case c.Bound.High < stated:
		return Inconclusive, g.held + " That falls short, though chance can explain it in so little data. Add recordings."
	case c.Least < stated/2:
		return Inconclusive, g.held + " But the test is so small that it would miss even a large shortfall. Add recordings."
	}
	if c.Bound.Value < stated {
		g.held += " Chance explains the shortfall."
	}
	return Passed, fmt.Sprintf("%s The test would have failed below %s.", g.held, percent(c.Least))
}
