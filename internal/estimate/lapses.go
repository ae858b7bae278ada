package estimate

import (
	"strings"

	"slue/internal/cues"
)

// LeftOut is the cause of the doubts that come of lapses.
const LeftOut = "a cue is left out"

// unfit stands in a combination for a cue that had its input, and could not fit it.
func unfit(cue string) string { return "unfit-" + cue }

// Lapses say why some of a model's cues gave an observation no term.
type Lapses []*cues.Lapse

// String is empty if there are none.
func (all Lapses) String() string {
	var texts []string
	for _, l := range all {
		texts = append(texts, l.Error())
	}
	return strings.Join(texts, "; ")
}

// unfit is their part of a combination. The frames that a cue cannot fit are worse than those in which it has no input, so
// neither may borrow the other's scores.
func (all Lapses) unfit() (names []string) {
	for _, l := range all {
		if l.Kind != cues.NoInput {
			names = append(names, unfit(l.Cue))
		}
	}
	return names
}

// doubtLapses withdraws the promise for a contradiction. Any other lapse only explains a promise that is void.
func (a *Answer) doubtLapses(void bool) {
	for _, l := range a.Observation.Lapses {
		if void || l.Kind == cues.Contradiction {
			a.doubt(&Doubt{Cause: LeftOut, Text: l.Error()})
		}
	}
}
