package estimate

import (
	"fmt"
	"slices"
	"strings"

	"slue/internal/estimate/mirror"
)

// A Doubt is why a bound carries no promise. The answer keeps its pose and its bound, and its probability is 0.
type Doubt struct {
	// Cause is a few words of ASCII, for a caption. It stays the same while the figures in Text change.
	Cause string
	// Text says what was seen, and what to do.
	Text string
}

// Doubtf formats a doubt's text.
func Doubtf(cause, format string, args ...any) *Doubt {
	return &Doubt{Cause: cause, Text: fmt.Sprintf(format, args...)}
}

// OnRenders is the doubt of a first look.
var OnRenders = Doubt{Cause: "calibrated on renders", Text: "there is no guarantee, since the calibration was made on renders"}

// Doubts are those of one answer.
type Doubts []Doubt

// String is empty if there are none.
func (all Doubts) String() string {
	var texts []string
	for _, d := range all {
		texts = append(texts, d.Text)
	}
	return strings.Join(texts, "; ")
}

// Beside is those with another cause.
func (all Doubts) Beside(cause string) Doubts {
	return slices.DeleteFunc(slices.Clone(all), func(d Doubt) bool { return d.Cause == cause })
}

// A Condition is something that held throughout a calibration.
type Condition interface {
	// Doubt is nil if the condition holds of an answer with a bound.
	Doubt(*Answer) *Doubt
}

// doubt withdraws the promise, unless d is nil.
func (a *Answer) doubt(d *Doubt) {
	if d != nil {
		a.Doubts = append(a.Doubts, *d)
		a.Probability = 0
	}
}

// judge raises every doubt about an answer with a bound.
func (p Promise) judge(a *Answer) {
	if join := a.Observation.Join; join != nil && join.Conflict != nil {
		p.Doubt = join.Conflict
	}
	a.doubtImage(p.Doubt != nil)
	switch {
	case p.Rendered:
		a.doubt(&OnRenders)
		// Real frames are not expected to be like renders.
		return
	case p.Doubt != nil:
		a.doubt(p.Doubt)
	case p.Probability == 0:
		a.doubt(Doubtf("alpha too large", "the calibration earns no probability at alpha %g", p.Alpha))
	}
	p.judgeConditions(a)
	if join := a.Observation.Join; join != nil {
		for _, other := range join.Parts()[1:] {
			p.judgePart(a, other)
		}
	}
}

func (a *Answer) doubtImage(void bool) {
	if a.Observation.Recent.Mirrored {
		a.doubt(&Doubt{Cause: "mirrored", Text: mirror.Warning})
	}
	a.doubtLapses(void)
}

func (p Promise) judgeConditions(a *Answer) {
	for _, condition := range p.Conditions {
		a.doubt(condition.Doubt(a))
	}
}

// judgePart gives an answer the doubts that another image in its sum would have had alone.
func (p Promise) judgePart(a *Answer, other *Observation) {
	alone := Answer{Bound: a.Bound, Observation: other}
	alone.Centre = other.fitCentre()
	alone.doubtImage(false)
	p.judgeConditions(&alone)
	for _, d := range alone.Doubts {
		if !slices.ContainsFunc(a.Doubts, func(known Doubt) bool { return known.Cause == d.Cause }) {
			a.doubt(&Doubt{Cause: d.Cause, Text: "in another image of the sum, " + d.Text})
		}
	}
}
