package main

import "time"

// clock follows the frames' stamps, but never goes back though they may, so that a player keeps the frames' order.
type clock struct {
	start, now, lastStamp time.Duration
	started               bool
}

func (c *clock) tick(stamp time.Duration) {
	switch {
	case !c.started:
		*c = clock{start: stamp, now: stamp, started: true}
	case stamp > c.lastStamp:
		c.now += stamp - c.lastStamp
	default:
		c.now += time.Second / 30
	}
	c.lastStamp = stamp
}

func (c *clock) elapsed() time.Duration { return c.now - c.start }
