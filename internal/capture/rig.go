package capture

import (
	"cmp"
	"slices"
	"time"
)

// MostCameras is the most that a rig may have.
const MostCameras = 8

// Together is how far apart the stamps of one capture's cameras may be. Cameras at 30 Hz always pair, even with no trigger.
const Together = 17 * time.Millisecond

// Joined makes one capture of several cameras'. It is that of the first which has no fault, with the rest as its Others.
func Joined(all []Capture) Capture {
	all = slices.SortedStableFunc(slices.Values(all), func(a, b Capture) int { return cmp.Compare(a.Slot, b.Slot) })
	first := max(0, slices.IndexFunc(all, func(c Capture) bool { return c.Fault == nil }))
	joined := all[first]
	joined.Others = slices.Delete(all, first, first+1)
	return joined
}

// Cameras has a capture for each, the capture's own first.
func (c Capture) Cameras() []Capture {
	others := c.Others
	c.Others = nil
	return append([]Capture{c}, others...)
}

func (c *Capture) stamp() time.Duration { return c.Header.Stamp.SinceEpoch() }
