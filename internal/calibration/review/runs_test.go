package review

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"slue/internal/calibration"
	"slue/internal/calibration/flights"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// filmed takes a line for each instance, at 10 Hz: a dot holds, an x is wrong, and a dash has no bound.
func filmed(name string, every int, instances ...string) (trials []Trial) {
	for frame := range instances[0] {
		m := flights.Moment{Index: frame, Caution: 4, Set: 3}
		m.Stamp = time.Duration(frame) * time.Second / 10
		for i, marks := range instances {
			t := Trial{Labelled: &calibration.Labelled{ID: fmt.Sprint(name, "/", frame), Video: true}, Margin: 1}
			t.Further, t.Status = i > 0, uncertainty.TooFewKeypoints
			t.Bounded, t.InSet, t.InBound = marks[frame] != '-', marks[frame] == '.', marks[frame] == '.'
			m.Truths = append(m.Truths, geom.Pose{})
			if t.Bounded {
				m.Evidence = append(m.Evidence, motion.Evidence{Instance: i})
			}
			if marks[frame] == 'x' {
				m.Set = 5
			}
			if frame%every == 0 {
				trials = append(trials, t)
			}
		}
		kept := trials[len(trials)-len(instances)]
		kept.Moments = append(kept.Moments, m)
	}
	return trials
}

func TestARunIsOfAnyInstanceAndEndsWithItsRecording(t *testing.T) {
	for _, every := range []int{1, 3} {
		r := RunsOf(nil, append(
			filmed("first", every, "xx....--.x", "..x....--x"),
			filmed("second", every, "xx.......-", "..........")...))
		if m, g := r.Misses, r.Gaps; m.Count != 3 || m.MedianFrames != 2 || m.LongestSeconds != 0.3 || g.Count != 2 || g.LongestFrames != 3 {
			t.Errorf("every %d: misses %+v, gaps %+v", every, m, g)
		}
		if len(r.Windows) != 1 || r.Windows[0].Share.Value != 6.0/12 || !strings.Contains(r.Statements[0].Text, "any one instance") {
			t.Errorf("every %d: %+v", every, r)
		}
	}
}
