package estimate

import (
	"image"
	"time"

	"slue/internal/cues"
)

const (
	// longestGap is the most time between two frames of one video.
	longestGap = 500 * time.Millisecond
	// While instances are held, more are sought this often, and in every frame for a while after one is lost.
	glancePeriod    = 330 * time.Millisecond
	sweepPeriod     = 2 * time.Second
	searchAfterLoss = time.Second
)

// A track is what the seed follows through a video. A nil one, as for stills, remembers nothing.
type track struct {
	held  []cues.Start
	cargo cargo
	stamp time.Duration
	size  image.Point
	// The next glance and sweep are due at these stamps, and every frame is swept until the third.
	glanceAt, sweepAt, sweepUntil time.Duration
}

// recall brings the track up to a step. It starts afresh after a frame that does not pass the gate, a gap, a jump
// back in time, or a change of size.
func (t *Tracker) recall(s *step) *track {
	if !t.Tracks {
		return nil
	}
	t.enter(s)
	stamp := s.blank.Header.Stamp.SinceEpoch()
	size := image.Pt(s.shot.Image.Width, s.shot.Image.Height)
	if !t.track.leadsTo(stamp, size) {
		t.track = &track{size: size, glanceAt: stamp, sweepAt: stamp, sweepUntil: stamp}
	}
	t.track.stamp = stamp
	return t.track
}

func (t *track) leadsTo(stamp time.Duration, size image.Point) bool {
	return t != nil && t.held != nil && stamp > t.stamp && stamp-t.stamp <= longestGap && size == t.size
}

// plan says where to look in this frame.
func (t *track) plan() (held []cues.Start, effort cues.Effort) {
	switch {
	case t == nil:
		return nil, cues.Sweep
	case t.stamp >= t.sweepAt || t.stamp < t.sweepUntil:
		t.glanceAt, t.sweepAt = t.stamp+glancePeriod, t.stamp+sweepPeriod
		return t.held, cues.Sweep
	case t.stamp >= t.glanceAt:
		t.glanceAt = t.stamp + glancePeriod
		return t.held, cues.Glance
	}
	return t.held, cues.Hold
}

func (t *track) keep(held []cues.Start) {
	if t == nil {
		return
	}
	if len(t.held) > max(1, len(held)) {
		t.sweepUntil = t.stamp + searchAfterLoss
	}
	t.held = held
}
