package estimate

import (
	"time"

	"slue/internal/ground/geom"
)

const (
	// recentLength is how many of an object's observations that passed the gate are summed up, and fewestRecent is how
	// many that takes. Stored calibrations hold limits on those sums, so neither may change.
	recentLength, fewestRecent = 15, 8
)

// Recent sums up an object's last observations that passed the gate, this one included. It needs no label, so a
// calibration can say how far it strays by chance. An object that is out of view adds nothing to it.
type Recent struct {
	// Misfit is their median, and Searched is the share that were not tracked. Both are 0 until there are enough.
	Misfit, Searched float64
	// Mirrored says that the object has fitted better in the flipped image.
	Mirrored bool
}

// A history is what Recent is taken from.
type history struct {
	stamp   time.Duration
	entries []historyEntry
}

type historyEntry struct {
	misfit  float64
	tracked bool
}

// add starts afresh when time goes back.
func (h *history) add(o *Observation) (r Recent) {
	stamp := o.Header.Stamp.SinceEpoch()
	if stamp < h.stamp {
		h.entries = nil
	}
	h.stamp = stamp
	h.entries = append(h.entries[max(0, len(h.entries)+1-recentLength):], historyEntry{o.Keypoints.Misfit, o.Tracked})
	if len(h.entries) < fewestRecent {
		return r
	}
	var misfits []float64
	searched := 0
	for _, entry := range h.entries {
		misfits = append(misfits, entry.misfit)
		if !entry.tracked {
			searched++
		}
	}
	return Recent{Misfit: geom.Median(misfits), Searched: float64(searched) / float64(len(h.entries))}
}
