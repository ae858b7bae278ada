package pipeline

import (
	"time"

	"slue/detector"
	"slue/uncertainty"
)

const (
	// longestGap is the most time between two frames of one video.
	longestGap = 500 * time.Millisecond
	// While instances are held, more are sought this often, and in every frame for a while after one is lost.
	glancePeriod, sweepPeriod, searchAfterLoss = 330 * time.Millisecond, 2 * time.Second, time.Second
)

// memory is all that passes from one frame to the next.
type memory struct {
	held          []detector.Instance
	stamp         time.Duration
	width, height int
	// The next glance and sweep are due at these stamps, and every frame is swept until the third.
	glanceAt, sweepAt, sweepUntil time.Duration
}

// Track is Observe for the frames of a video, in their order. While the object is held, it looks where the object was
// and skips the search. It starts afresh after a frame that does not pass the gate, a gap, or a jump back in time.
//
// Use it only with a calibration whose Tracks is true. Any other refuses its tracked frames.
func (p *Pipeline) Track(f Frame) (Observation, detector.Image) {
	seen, image := Group{p}.Observe(f, []bool{true})
	return seen[0][0], image
}

// recall brings the memory up to a frame. It is blank unless that follows the last one.
func (p *Pipeline) recall(stamp time.Duration, image detector.Image) *memory {
	m := p.last
	follows := m != nil && m.held != nil && stamp > m.stamp && stamp-m.stamp <= longestGap && image.Width == m.width && image.Height == m.height
	if !follows {
		m = &memory{width: image.Width, height: image.Height, glanceAt: stamp, sweepAt: stamp, sweepUntil: stamp}
	}
	m.stamp = stamp
	p.last = m
	return m
}

// plan says where to look in this frame. A still has no memory.
func (m *memory) plan() (held []detector.Instance, effort detector.Effort) {
	switch {
	case m == nil:
		return nil, detector.Sweep
	case m.stamp >= m.sweepAt || m.stamp < m.sweepUntil:
		m.glanceAt, m.sweepAt = m.stamp+glancePeriod, m.stamp+sweepPeriod
		return m.held, detector.Sweep
	case m.stamp >= m.glanceAt:
		m.glanceAt = m.stamp + glancePeriod
		return m.held, detector.Glance
	}
	return m.held, detector.Hold
}

func (m *memory) keep(seen []Observation) {
	if m == nil {
		return
	}
	before := len(m.held)
	m.held = nil
	for _, o := range seen {
		if o.Status == uncertainty.OK {
			m.held = append(m.held, detector.Instance{Detection: o.detection, ID: o.Instance})
		}
	}
	if before > max(1, len(m.held)) {
		m.sweepUntil = m.stamp + searchAfterLoss
	}
}

// Tracks reports whether the calibration was made on tracked video. Live frames must then go through Track, and
// otherwise through Observe.
func (c *Calibration) Tracks() bool { return c.Scores.Tracked > 0 }
