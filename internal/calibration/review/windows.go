package review

import (
	"fmt"

	"slue/internal/calibration"
	"slue/internal/calibration/flights"
)

// Windows is a test of those of one length. One starts at each frame, and counts if it has a bound.
type Windows struct {
	Seconds    float64 `json:"seconds"`
	Recordings int     `json:"recordings"`
	Count      int     `json:"windows"`
	// Independent is how many independent windows they are worth.
	Independent int `json:"windows_independent"`
	// A window holds if all its bounds do.
	Coverage
}

// windows is nil if there are none. Without a calibration, each has the same weight.
func (f footage) windows(c *calibration.Calibration, length, stated float64) *Windows {
	var all tally
	for _, v := range f.videos {
		var grades []flights.Grade
		for _, clip := range v.clips {
			grades = append(grades, clip.Windows(seconds(length), f.grades(clip))...)
		}
		weight := float64(len(grades))
		if c != nil {
			weight = c.WeightOf(len(grades))
		}
		all.addGrades(grades, min(v.duration().Seconds()/length, worth(v.trials), float64(len(grades))), weight)
	}
	if all.set == nil {
		return nil
	}
	w := &Windows{Seconds: length, Recordings: len(all.set), Count: all.trials()}
	w.Coverage, w.Independent = all.coverage(stated, windowsLuck(c))
	return w
}

func windowsLuck(c *calibration.Calibration) luck {
	switch {
	case c == nil:
		return luck{alone: true}
	case c.Window == nil:
		return luckOf(c, c.Groups())
	case c.Window.ByRecording:
		return luckOfFlights(c, c.Window.Set)
	}
	l := luckOf(c, c.Groups())
	l.worth = min(l.worth, len(c.Window.Set))
	return l
}

// judgeWindows gives the verdict on a promise for a window.
func (s *Summary) judgeWindows(c *calibration.Calibration, f footage) (Verdict, string) {
	why := "it has no video"
	if f.videos != nil {
		why = f.unjudged()
	}
	if why == "" {
		if s.Windows = f.windows(c, s.Window, s.Probability); s.Windows != nil {
			return s.Windows.judge(s.Probability)
		}
		why = "none of its videos runs that long with a label on nearly every frame"
	}

	// Windows hold no more often than their frames do, so those can refute the promise, though not bear it out.
	untested := fmt.Sprintf("The test has no window of %g s, since %s.", s.Window, why)
	if verdict, _ := s.Test.judge(s.Probability); verdict != Failed {
		return Inconclusive, untested
	}
	return Failed, fmt.Sprintf("%s But only %s of its single bounds hold the true pose, which is too few for %s of windows to hold.",
		untested, percent(s.Test.Bound.Value), percent(s.Probability))
}

func (w *Windows) judge(stated float64) (Verdict, string) {
	return w.Coverage.judge(stated, grounds{
		held:  fmt.Sprintf("%s of the test's windows of %g s have no wrong bound, at a stated %s.", percent(w.Bound.Value), w.Seconds, percent(stated)),
		short: fmt.Sprintf("The pose sets that the bounds enclose all hold in %s, and chance explains no less than %s.", percent(w.Set.Value), percent(w.Least)),
		far:   fmt.Sprintf("In %s a true pose is more than twice as far off as its bound allows.", percent(w.Far)),
	})
}

func (w *Windows) words() string {
	return fmt.Sprintf("%s of %g s in %s, one starting at each frame. No bound was wrong in %s of them, with a 95%% interval of %s to %s. "+
		"The interval takes them to be worth %s.", counted(w.Count, "window"), w.Seconds, counted(w.Recordings, "recording"),
		percent(w.Bound.Value), percent(w.Bound.Low), percent(w.Bound.High), counted(w.Independent, "independent window"))
}
