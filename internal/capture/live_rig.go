package capture

import (
	"slices"
	"time"
)

const (
	// awaited is how long an image waits for the other cameras'.
	awaited = 100 * time.Millisecond
	// None waits for a camera that has been silent for so long, and has missed so many captures.
	silent, mostMissed = 500 * time.Millisecond, 3
	// rewound is a step back that no delay explains, as when a bag begins again.
	rewound = time.Second
	// mostWaiting keeps memory fixed.
	mostWaiting = 16
	// aloneTooLong is so many images in a row.
	aloneTooLong = 30
)

// A LiveRig gathers the images of several cameras into captures, as they arrive. It is not safe for concurrent use.
type LiveRig struct {
	cameras []heard
	// waiting is in the order of the stamps, and sent is the last that was given out.
	waiting []gathering
	sent    gathering
}

// NewLiveRig is of so many cameras, whose slots count from 0.
func NewLiveRig(cameras int) *LiveRig { return &LiveRig{cameras: make([]heard, cameras)} }

// heard is the latest of one camera.
type heard struct {
	at    time.Time
	stamp time.Duration
	// alone counts its images in a row that joined no other's, while other cameras were sending.
	alone int
	// missed counts the captures that were given out since.
	missed int
}

func (h heard) isSending(now time.Time) bool { return now.Sub(h.at) < silent || h.missed < mostMissed }

type gathering struct {
	captures []Capture
	since    time.Time
}

func (g *gathering) stamp() time.Duration { return g.captures[0].stamp() }

func (g *gathering) has(slot int) bool {
	return slices.ContainsFunc(g.captures, func(c Capture) bool { return c.Slot == slot })
}

// Add reports whether it kept the image. One that comes after its capture was given out is too late.
func (r *LiveRig) Add(c Capture, now time.Time) (kept bool) {
	own := &r.cameras[c.Slot]
	own.at, own.stamp, own.missed = now, c.stamp(), 0
	if r.sending(now) > 1 {
		own.alone++
	}
	for i := range r.waiting {
		if g := &r.waiting[i]; !g.has(c.Slot) && (g.stamp()-c.stamp()).Abs() <= Together {
			g.captures = append(g.captures, c)
			for _, member := range g.captures {
				r.cameras[member.Slot].alone = 0
			}
			return true
		}
	}
	if r.sending(now) > 1 && r.isLate(c) || len(r.waiting) == mostWaiting {
		return false
	}
	after := slices.IndexFunc(r.waiting, func(g gathering) bool { return g.stamp() > c.stamp() })
	if after < 0 {
		after = len(r.waiting)
	}
	r.waiting = slices.Insert(r.waiting, after, gathering{captures: []Capture{c}, since: now})
	return true
}

// isLate reports whether an image is older than the last capture that was given out, or belonged in it.
func (r *LiveRig) isLate(c Capture) bool {
	if r.sent.captures == nil {
		return false
	}
	after := c.stamp() - r.sent.stamp()
	return after > -rewound && (after <= 0 || after <= Together && !r.sent.has(c.Slot))
}

func (r *LiveRig) sending(now time.Time) (cameras int) {
	for _, h := range r.cameras {
		if h.isSending(now) {
			cameras++
		}
	}
	return cameras
}

// Next gives the oldest capture, with the arrival of its first image, once no other camera is expected to add to it.
func (r *LiveRig) Next(now time.Time) (c Capture, since time.Time, ok bool) {
	if len(r.waiting) == 0 {
		return c, since, false
	}
	g := r.waiting[0]
	for slot, h := range r.cameras {
		ahead := h.stamp - g.stamp()
		mayYetSend := h.isSending(now) && (ahead <= Together || ahead > rewound)
		if !g.has(slot) && mayYetSend && now.Before(r.Due()) {
			return c, since, false
		}
	}
	for slot := range r.cameras {
		if !g.has(slot) {
			r.cameras[slot].missed++
		}
	}
	r.waiting, r.sent = slices.Delete(r.waiting, 0, 1), g
	return Joined(g.captures), g.since, true
}

// Due is when Next will give a capture, whatever comes. It is zero if none waits.
func (r *LiveRig) Due() time.Time {
	if len(r.waiting) == 0 {
		return time.Time{}
	}
	return r.waiting[0].since.Add(awaited)
}

// OutOfStep reports whether a camera's images have long had no partner, though others come.
func (r *LiveRig) OutOfStep(slot int, now time.Time) bool {
	return r.cameras[slot].alone >= aloneTooLong && r.sending(now) > 1
}
