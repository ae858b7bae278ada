package calibration

import (
	"math/rand/v2"
	"slices"

	"slue/uncertainty/conformal"
)

// Part is what a frame is used for.
type Part int

// A frame between two parts is Unused.
const (
	Unused Part = iota
	Tuning
	Calibrating
	Testing
	// Only a division for learning has these two.
	Teaching
	Neighbour
)

// deal gives a fifth to tuning and a fifth to testing, and spreads each over the data.
var deal = []Part{Tuning, Calibrating, Calibrating, Testing, Calibrating, Tuning, Calibrating, Calibrating, Testing, Calibrating}

// A Division gives each frame's id its part. Unit is what it keeps whole.
type Division struct {
	Unit  string
	parts map[string]Part
}

// Divide shares frames out in whole recordings if there are enough, and otherwise in unbroken stretches, which start
// with up to gap unused frames.
func Divide(frames []Labelled, gap int) Division {
	if sumsViews(frames) && len(byRecording(frames)) < enoughRecordings {
		// A sum that reaches into another part is lost, so the parts meet as seldom as they can.
		return divide(frames, 0, slices.Sorted(slices.Values(deal)))
	}
	return divide(frames, gap, deal)
}

const enoughRecordings = 4

func divide(frames []Labelled, gap int, deal []Part) Division {
	parts := map[string]Part{}
	if recordings := byRecording(frames); len(recordings) >= enoughRecordings {
		for k, own := range recordings {
			for _, f := range own {
				parts[f.ID] = deal[k%len(deal)]
			}
		}
		return Division{Unit: "recordings", parts: parts}
	}

	for k, part := range deal {
		from, to := k*len(frames)/len(deal), (k+1)*len(frames)/len(deal)
		if k > 0 && deal[k-1] != part {
			from += min(gap, (to-from)/2)
		}
		for _, f := range frames[from:to] {
			parts[f.ID] = part
		}
	}
	return Division{Unit: "stretches", parts: parts}
}

// Of is the frames that have this part. They may have been observed again since they were divided.
func (d Division) Of(frames []Labelled, part Part) []Labelled {
	return slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool { return d.parts[f.ID] != part })
}

// SetAside draws a share of the frames with a fixed seed, and keeps the order of the rest. It draws whole recordings if
// they are enough to be the unit at this α.
func SetAside(frames []Labelled, share, alpha float64) (aside, rest []Labelled) {
	units := byRecording(frames)
	if len(units) < max(2, conformal.Needed(alpha)) {
		units = slices.Collect(slices.Chunk(frames, 1))
	}
	for i, rank := range rand.New(rand.NewPCG(1, 1)).Perm(len(units)) {
		if float64(rank) < share*float64(len(units)) {
			aside = append(aside, units[i]...)
		} else {
			rest = append(rest, units[i]...)
		}
	}
	return aside, rest
}
