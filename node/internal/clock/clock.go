// Package clock is the node's time: the system's, or what /clock last said. Times are since the epoch.
package clock

import (
	"context"
	"iter"
	"sync"
	"time"
)

// Clock is safe for concurrent use.
type Clock struct {
	simulated bool
	wentBack  func()
	// moved holds a token once Set has been called.
	moved chan struct{}

	mutex sync.Mutex
	last  time.Duration
}

// New makes a clock that calls wentBack when it jumps back, before anyone is told the earlier time. A simulated one
// stays at zero until it is Set.
func New(simulated bool, wentBack func()) *Clock {
	return &Clock{simulated: simulated, wentBack: wentBack, moved: make(chan struct{}, 1)}
}

// Simulated reports whether it moves only by Set.
func (c *Clock) Simulated() bool { return c.simulated }

// Set moves a simulated clock.
func (c *Clock) Set(now time.Duration) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.moveTo(now)
	select {
	case c.moved <- struct{}{}:
	default:
	}
}

// Now is the time.
func (c *Clock) Now() time.Duration {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if !c.simulated {
		c.moveTo(time.Duration(time.Now().UnixNano()))
	}
	return c.last
}

func (c *Clock) moveTo(now time.Duration) {
	if now < c.last {
		c.wentBack()
	}
	c.last = now
}

// Ticks gives the time once in each period of this clock, until ctx ends. So a paused clock gives nothing. Periods
// that the clock jumps over, or that the caller is too slow for, are skipped. Only one goroutine may call it.
func (c *Clock) Ticks(ctx context.Context, period time.Duration) iter.Seq[time.Duration] {
	return func(yield func(time.Duration) bool) {
		var ticks <-chan time.Time
		if !c.simulated {
			ticks = time.Tick(period)
		}
		pace := Pace{Period: period}
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			case <-c.moved:
			}
			now := c.Now()
			if c.simulated && !pace.Due(now) {
				continue
			}
			if !yield(now) {
				return
			}
		}
	}
}

// A Pace thins times that may jump either way to one in each period.
type Pace struct {
	Period time.Duration

	started bool
	slot    int64
}

// Due reports whether a time is in another period than the one before it.
func (p *Pace) Due(now time.Duration) bool {
	slot := int64(now / p.Period)
	due := !p.started || slot != p.slot
	p.started = true
	p.slot = slot
	return due
}
