package calibration

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// Unsure is what a calibration knows of frames that passed the gate and got no label that can be trusted, because of
// what the detector said of them. They may be its worst, so each is taken for a miss.
type Unsure struct {
	// Share is taken off the probability, as part of what is withheld.
	Share float64 `json:"share"`
	// Warnings name the frames.
	Warnings []string `json:"warnings"`
}

// countUnsure takes frames that passed the gate, which are of a combination that this share of all such frames had. Any
// unsure frame may have had it.
func (c *Calibration) countUnsure(passed []Labelled, share float64) {
	c.Unsure = Unsure{Warnings: MoveWarnings(passed)}
	units := [][]Labelled{passed}
	if len(c.Scores.Recordings) > 0 {
		units = byRecording(passed)
	}
	for i, own := range units {
		scored := float64(len(own))
		unsure := unsureShare(own)
		count := math.Ceil(unsure/(unsure+(1-unsure)*share)*scored - 1e-9)
		for range int(count) {
			c.withhold(i)
		}
		c.Unsure.Share += count / scored / float64(len(units))
	}
}

// unsureShare is the larger of that among all frames and that of the mean recording, since either may be the unit.
func unsureShare(passed []Labelled) float64 {
	var unsure, all, shares float64
	recordings := byFolder(passed)
	for _, frames := range recordings {
		l := frames[0].Labelling
		unsure += float64(l.Unsure)
		all += float64(max(l.Passed, len(frames)))
		shares += float64(l.Unsure) / float64(max(l.Passed, 1))
	}
	return max(unsure/all, shares/float64(len(recordings)))
}

// MoveWarnings has one for each recording in which the object seemed to be moved while it was labelled.
func MoveWarnings(frames []Labelled) (warnings []string) {
	for _, own := range byFolder(frames) {
		l := own[0].Labelling
		if len(l.Moves) == 0 {
			continue
		}
		var ranges []string
		for _, move := range l.Moves {
			ranges = append(ranges, fmt.Sprintf("%d to %d", move[0], move[1]))
		}
		where := "frames " + strings.Join(ranges, ", ")
		if name := own[0].folder(); name != "." {
			where += " of " + name
		}
		effect := fmt.Sprintf("%d of its %d detections have no sure label, and a calibration counts them as misses", l.Unsure, l.Passed)
		if l.Passed == 0 {
			effect = "if it is the detector, the probability is too high"
		}
		warnings = append(warnings, fmt.Sprintf("in %s the object was moved, or the detector is steadily wrong; %s. %s", where, effect, MoveRemedy))
	}
	return warnings
}

// MoveRemedy is what to do about a move.
const MoveRemedy = "If the object stood still, run slue label again with --still. If you moved it, film each place as a recording of its own"

func (u Unsure) warnings(probability float64) []string {
	if u.Share == 0 {
		return u.Warnings
	}
	return append(slices.Clone(u.Warnings),
		fmt.Sprintf("%.3g%% of the calibration's frames have no sure label, so the probability is only %.3g", 100*u.Share, probability))
}

// statedAsAtMost matches how earlier releases stated the labels' error, as if it could be no larger.
var statedAsAtMost = regexp.MustCompile(`, to within about (.+); (an error that all views share cannot be seen)$`)

// ForPeople gives methods of labelling as they are to be shown.
func ForPeople(methods []string) (shown []string) {
	for _, method := range methods {
		shown = append(shown, statedAsAtMost.ReplaceAllString(method, "; about $1 is a lower limit on their error, since $2"))
	}
	return shown
}
