package recording

import (
	"path"
	"slices"
)

// Part is what a frame is used for.
type Part int

// A frame between two parts is Unused.
const (
	Unused Part = iota
	Tuning
	Calibrating
	Testing
)

// deal gives a fifth to tuning and a fifth to testing, and spreads each over the data.
var deal = []Part{Tuning, Calibrating, Calibrating, Testing, Calibrating, Tuning, Calibrating, Calibrating, Testing, Calibrating}

// Divide shares frames out in whole recordings if there are enough, and otherwise in unbroken stretches, which start
// with up to gap unused frames. An id's folder is its recording.
func Divide(ids []string, gap int) (parts []Part, unit string) {
	const enoughRecordings = 4
	var recordings []string
	for _, id := range ids {
		recordings = append(recordings, path.Dir(id))
	}
	if distinct := slices.Compact(slices.Clone(recordings)); len(distinct) >= enoughRecordings {
		for _, recording := range recordings {
			parts = append(parts, deal[slices.Index(distinct, recording)%len(deal)])
		}
		return parts, "recordings"
	}

	for k, part := range deal {
		from, to := k*len(ids)/len(deal), (k+1)*len(ids)/len(deal)
		unused := 0
		if k > 0 && deal[k-1] != part {
			unused = min(gap, (to-from)/2)
		}
		parts = slices.Concat(parts, make([]Part, unused), slices.Repeat([]Part{part}, to-from-unused))
	}
	return parts, "stretches"
}

// Of is the items that have this part.
func Of[T any](all []T, parts []Part, part Part) (chosen []T) {
	for i, item := range all {
		if parts[i] == part {
			chosen = append(chosen, item)
		}
	}
	return chosen
}
