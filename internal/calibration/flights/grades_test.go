package flights

import (
	"slices"
	"testing"
	"time"

	"slue/internal/ground/geom"
)

func TestARunGoesThroughAFewUnlabelledFramesAndEndsAtAPause(t *testing.T) {
	const period = 40 * time.Millisecond
	// An x is marked, a dot is not, and a question mark has no label.
	for frames, want := range map[string][]Run{
		"xx.x..":                  {{2, 2 * period}, {1, period}},
		"..xx?x...":               {{3, 4 * period}},
		"..xx??????x...":          {{2, 2 * period}, {1, period}},
		".????x????x????.????.??": {{2, 10 * period}},
	} {
		s := make(Stretch, len(frames))
		for i := range s {
			s[i].Stamp = time.Duration(i) * period
			if frames[i] != '?' {
				s[i].Truths = []geom.Pose{{}}
			}
		}
		if got := s.Runs(func(i int) bool { return frames[i] == 'x' }); !slices.Equal(got, want) {
			t.Errorf("%s: %v", frames, got)
		}
	}
}
