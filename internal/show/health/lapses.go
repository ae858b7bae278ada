package health

import (
	"slices"

	"slue/internal/cues"
	"slue/internal/estimate"
)

// withLapses gives each lapse of the last frame a cause of its own, so that a new fault of a sensor is news. A cue that
// now and then does not fit is no fault, while the promise stands.
func withLapses(doubts estimate.Doubts, lapses estimate.Lapses) estimate.Doubts {
	doubted := slices.ContainsFunc(doubts, func(d estimate.Doubt) bool { return d.Cause == estimate.LeftOut })
	all := doubts.Beside(estimate.LeftOut)
	for _, l := range lapses {
		if doubted || l.Kind != cues.NoFit {
			all = append(all, estimate.Doubt{Cause: l.Cause(), Text: l.Error()})
		}
	}
	return all
}
