package capture

import (
	"fmt"
	"testing"
	"time"

	"slue/internal/ground/wire"
)

func TestLiveImagesAreGatheredByStampAndNoCameraIsAwaitedForLong(t *testing.T) {
	type image struct{ slot, stamp, arrives int }
	for want, images := range map[string][]image{
		"[0]@0 [0 1]@43 [0 1]@76 ":            {{0, 0, 0}, {1, 5, 10}, {0, 33, 33}, {1, 38, 43}, {1, 70, 70}, {0, 66, 76}},
		"[0]@0 [0 1]@90 [0 1]@120 ":           {{0, 0, 0}, {1, 0, 1}, {0, 33, 33}, {0, 66, 66}, {1, 33, 90}, {1, 66, 120}},
		"[1]@0 [0]@133 [0]@600 ":              {{1, 0, 0}, {0, 33, 33}, {0, 600, 600}},
		"[1]@0 [0]@70 [0 1]@70 ":              {{1, 0, 0}, {0, 33, 33}, {0, 66, 66}, {1, 66, 70}},
		"[0]@0 [0]@33 [0]@66 ":                {{0, 5000, 0}, {0, 0, 33}, {0, -10, 66}},
		"[0]@0 [0]@133 [0]@166 late at 200; ": {{0, 0, 0}, {1, 0, 1}, {0, 33, 33}, {0, 66, 66}, {1, 33, 200}},
	} {
		var rig LiveRig
		got, start := "", time.Now()
		for ms := range 700 {
			now := start.Add(time.Duration(ms) * time.Millisecond)
			for _, i := range images {
				c := Capture{Slot: i.slot, Header: wire.Header{Stamp: wire.TimeOf(10*time.Second + time.Duration(i.stamp)*time.Millisecond)}}
				// Until a camera has been heard, nothing waits for it.
				if i.arrives == ms && !rig.Add(c, now) && ms > 10 {
					got += fmt.Sprintf("late at %d; ", ms)
				}
			}
			for c, _, ok := rig.Next(now); ok; c, _, ok = rig.Next(now) {
				var slots []int
				for _, own := range c.Cameras() {
					slots = append(slots, own.Slot)
				}
				got += fmt.Sprintf("%v@%d ", slots, ms)
			}
		}
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
