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
		"[0 1]@10 [0 1]@43 [0 1]@76 ":      {{0, 0, 0}, {1, 5, 10}, {0, 33, 33}, {1, 38, 43}, {1, 70, 70}, {0, 66, 76}},
		"[0 1]@60 [0 1]@90 ":               {{0, 0, 0}, {0, 33, 33}, {1, 0, 60}, {1, 33, 90}},
		"[0 1]@1 [0 1]@651 ":               {{0, 0, 0}, {1, 0, 1}, {0, 650, 650}, {1, 650, 651}},
		"[0]@100 [0]@133 [0]@166 [0]@200 ": {{0, 0, 0}, {0, 33, 33}, {0, 66, 66}, {0, 200, 200}},
		"[0]@40 [0 1]@40 ":                 {{0, 0, 0}, {0, 33, 33}, {1, 33, 40}},
		"[0 1]@1 [0 1]@34 ":                {{0, 5000, 0}, {1, 5000, 1}, {0, 0, 33}, {1, 0, 34}},
		"[0]@100 late at 150; [0 1]@170 ":  {{0, 0, 0}, {1, 5, 150}, {0, 160, 160}, {1, 160, 170}},
	} {
		rig := NewLiveRig(2)
		got, start := "", time.Now()
		for ms := range 700 {
			now := start.Add(time.Duration(ms) * time.Millisecond)
			for _, i := range images {
				c := Capture{Slot: i.slot, Header: wire.Header{Stamp: wire.TimeOf(10*time.Second + time.Duration(i.stamp)*time.Millisecond)}}
				if i.arrives == ms && !rig.Add(c, now) {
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
