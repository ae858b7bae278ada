package gather

import (
	"slue/internal/cues"
	"slue/internal/estimate"
)

// lapseCounts counts the faults of the cues' sensors. Those of one cause go under the first one's text.
type lapseCounts struct {
	byText map[string]int
	firsts map[string]string
}

func (c *lapseCounts) add(lapses estimate.Lapses) {
	if c.byText == nil {
		*c = lapseCounts{map[string]int{}, map[string]string{}}
	}
	for _, l := range lapses {
		if l.Kind == cues.NoFit {
			continue
		}
		if c.firsts[l.Cause()] == "" {
			c.firsts[l.Cause()] = l.Error()
		}
		c.byText[c.firsts[l.Cause()]]++
	}
}
