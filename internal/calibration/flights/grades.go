package flights

import (
	"time"

	"slue/internal/estimate/motion"
)

// A Grade says how a moment's bounds fared in a test. The worst is the greatest.
type Grade int

const (
	// Unknown has a bound and no label, and Nothing has no bound.
	Unknown Grade = unknown
	Nothing Grade = nothing
)

const (
	Held Grade = iota
	// OutsideSet is still inside the bound, and Far is more than twice as far off as the bound reaches.
	OutsideSet
	Wrong
	Far
)

// Windows takes a grade for each moment, and gives the worst of each window that a calibration would score.
func (s Stretch) Windows(length time.Duration, grades []Grade) (worst []Grade) {
	scores := make([]float64, len(grades))
	for i, grade := range grades {
		scores[i] = float64(grade)
	}
	for _, score := range s.worst(length, true, scores) {
		worst = append(worst, Grade(score))
	}
	return worst
}

// Duration takes the last image to stand for the usual time until the next.
func (s Stretch) Duration() time.Duration { return s[len(s)-1].Stamp - s[0].Stamp + s.period() }

// A Run is labelled moments in a row.
type Run struct {
	Frames   int
	Duration time.Duration
}

// Runs are those of the moments that are marked. One goes on through a few moments without a label, and ends at a pause.
func (s Stretch) Runs(marked func(moment int) bool) (runs []Run) {
	var labelled Stretch
	var marks []bool
	for i, m := range s {
		if m.Truths != nil {
			labelled = append(labelled, m)
			marks = append(marks, marked(i))
		}
	}
	period := labelled.period()
	pause := max(longestGap, 3*period)
	for i, m := range labelled {
		if !marks[i] {
			continue
		}
		if i == 0 || !marks[i-1] || m.Stamp-labelled[i-1].Stamp > pause {
			runs = append(runs, Run{Frames: 1, Duration: period})
			continue
		}
		last := &runs[len(runs)-1]
		last.Frames++
		last.Duration += m.Stamp - labelled[i-1].Stamp
	}
	return runs
}

// ScoresFor are those that size the states of a situation and an age.
func (s *State) ScoresFor(situation motion.Situation, age time.Duration) Groups {
	if s.Window > 0 {
		return s.Windows
	}
	return s.class(situation, motion.ClassOf(age)).Scores
}
