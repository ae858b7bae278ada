package clock

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

const ms = time.Millisecond

// ticksOf are those that come while something is done.
func ticksOf(t *testing.T, c *Clock, period time.Duration, do func()) (ticks []time.Duration) {
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		ticks = slices.Collect(c.Ticks(ctx, period))
		close(done)
	}()
	do()
	stop()
	<-done
	return ticks
}

func TestASimulatedClockTicksOnlyAsItMoves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		jumps := 0
		c := New(true, func() { jumps++ })
		ticks := ticksOf(t, c, 100*ms, func() {
			// It runs, pauses, jumps ahead, and starts again.
			for _, now := range []time.Duration{1020, 1060, 1100, 1140, 1180, 1220, 1220, 1220, 9000, 1020, 1060} {
				c.Set(now * ms)
				time.Sleep(time.Second)
			}
		})
		if want := []time.Duration{1020 * ms, 1100 * ms, 1220 * ms, 9000 * ms, 1020 * ms}; !slices.Equal(ticks, want) || jumps != 1 {
			t.Errorf("ticks at %v, and %d jumps back", ticks, jumps)
		}
	})
}

func TestTheSystemsClockTicksSteadily(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := New(false, func() { t.Error("it went back") })
		start := c.Now()
		ticks := ticksOf(t, c, 10*ms, func() { time.Sleep(35 * ms) })
		if want := []time.Duration{start + 10*ms, start + 20*ms, start + 30*ms}; !slices.Equal(ticks, want) || start == 0 {
			t.Errorf("ticks at %v from %v", ticks, start)
		}
	})
}
