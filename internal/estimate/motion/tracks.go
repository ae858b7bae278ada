package motion

import (
	"slices"
	"time"

	"slue/internal/object"
	"slue/internal/object/symmetry"
)

// convincing is how many images in a row must agree with each other, and not with a track, to replace it.
const convincing = 3

// Tracks are those of one object's instances.
type Tracks struct {
	tuning     Tuning
	symmetries *symmetry.Group
	// held has each instance's track, and rivals has what the evidence that it refused may be. Either may be nil.
	held, rivals []*Track
}

// NewTracks has none yet.
func NewTracks(o *object.Object, tuning Tuning) *Tracks {
	instances := max(1, o.Instances)
	return &Tracks{tuning: tuning, symmetries: o.Symmetries, held: make([]*Track, instances), rivals: make([]*Track, instances)}
}

// Add gives the tracks after a moment, in the order of their instances. Later moments do not change them.
func (ts *Tracks) Add(m Moment) (all []*Track) {
	rivals := ts.rivals
	ts.rivals = make([]*Track, len(rivals))
	evidence := slices.DeleteFunc(slices.Clone(m.Evidence), func(e Evidence) bool { return e.Instance >= len(ts.held) })
	evidence = slices.DeleteFunc(evidence, func(e Evidence) bool { return ts.give(m.Stamp, e, e.Instance) })
	for _, e := range evidence {
		if !ts.giveToAnother(m.Stamp, e) {
			ts.contest(m.Stamp, e, rivals[e.Instance])
		}
	}

	for i, t := range ts.held {
		switch {
		case t == nil:
			continue
		case m.Stamp-t.Seen > forgetAfter:
			ts.held[i] = nil
			continue
		case t.Seen != m.Stamp:
			ts.held[i] = t.missed()
			ts.held[i].Instance = i
		}
		all = append(all, ts.held[i])
	}
	return all
}

// give reports whether a track takes some evidence. If so, it also takes the evidence's number.
func (ts *Tracks) give(stamp time.Duration, e Evidence, to int) bool {
	next := ts.held[to].taking(stamp, e, ts.symmetries)
	if next == nil {
		return false
	}
	ts.held[to] = ts.held[e.Instance]
	ts.held[e.Instance] = next
	return true
}

// giveToAnother is for a seed that numbers the instances anew after a loss.
func (ts *Tracks) giveToAnother(stamp time.Duration, e Evidence) bool {
	for i, t := range ts.held {
		if t != nil && i != e.Instance && t.Seen != stamp && ts.give(stamp, e, i) {
			return true
		}
	}
	return false
}

// contest takes evidence that fits no track. So a false detection moves nothing, and a track that has followed one is
// soon replaced.
func (ts *Tracks) contest(stamp time.Duration, e Evidence, rival *Track) {
	if rival = rival.taking(stamp, e, ts.symmetries); rival == nil {
		rival = newTrack(stamp, e, &ts.tuning)
	}
	held := ts.held[e.Instance]
	if held != nil && stamp-held.Seen <= Horizon && rival.taken < min(convincing, held.taken) {
		ts.rivals[e.Instance] = rival
		return
	}
	// The track may be of another instance, which is hidden.
	if free := slices.Index(ts.held, nil); free >= 0 && held != nil && held.taken >= convincing {
		ts.held[free] = held
	}
	rival.wasLost = held != nil
	ts.held[e.Instance] = rival
}
