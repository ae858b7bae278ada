package main

import (
	"cmp"
	"fmt"
	"log/slog"
	"time"
)

// clock follows the frames' stamps, but never goes back though they may, so that a player keeps the frames' order.
type clock struct {
	// longestStep is the longest pause that is kept, since one stamp may be years off. Zero stands for a day.
	longestStep time.Duration

	start, now, lastStamp time.Duration
	started, warned       bool
}

func (c *clock) tick(stamp time.Duration) {
	const frameTime, day = time.Second / 30, 24 * time.Hour
	switch step := stamp - c.lastStamp; {
	case !c.started:
		c.start, c.now, c.started = stamp, stamp, true
	case step <= 0:
		c.now += frameTime
	case step > cmp.Or(c.longestStep, day):
		c.now += frameTime
		c.warnOfLeap(stamp)
	default:
		c.now += step
	}
	c.lastStamp = stamp
}

func (c *clock) warnOfLeap(stamp time.Duration) {
	if !c.warned {
		slog.Warn(fmt.Sprintf("the stamp leaps from %.3f to %.3f s; the output has no such pause, and gives the frame 1/30 s", c.lastStamp.Seconds(), stamp.Seconds()))
	}
	c.warned = true
}

func (c *clock) elapsed() time.Duration { return c.now - c.start }
