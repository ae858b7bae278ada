package review

import (
	"fmt"
	"slices"
	"strings"

	"slue/internal/calibration"
	"slue/internal/calibration/flights"
	"slue/internal/ground/chance"
	"slue/internal/ground/geom"
)

// usualWindows are the lengths, in seconds, that every report on video gives.
var usualWindows = []float64{0.5, 1.5, 5}

// Runs says how a test's wrong and missing bounds fall in time. A bound counts whether or not it has a doubt.
type Runs struct {
	// NotGiven says why there is nothing else, if there is not.
	NotGiven string `json:"not_given,omitempty"`

	// Frames counts the labelled ones, with those that thinning left out of the rest of the report.
	Recordings int     `json:"recordings,omitempty"`
	Frames     int     `json:"frames,omitempty"`
	Seconds    float64 `json:"seconds,omitempty"`
	// JudgedBy is "ellipsoid", or "set" if any were left out. The ellipsoid encloses the set, so it misses no more often.
	JudgedBy string `json:"judged_by,omitempty"`
	// Misses are of frames with some wrong bound, and Gaps of those in which some label has none.
	Misses  *Lengths `json:"misses,omitempty"`
	Gaps    *Lengths `json:"gaps,omitempty"`
	Windows []Clean  `json:"windows,omitempty"`

	// Statements say all of that in words.
	Statements []Statement `json:"statements"`
}

// Lengths are those of some runs.
type Lengths struct {
	Count          int     `json:"count"`
	MedianFrames   int     `json:"median_frames"`
	MedianSeconds  float64 `json:"median_s"`
	LongestFrames  int     `json:"longest_frames"`
	LongestSeconds float64 `json:"longest_s"`
}

// Clean is the share with no wrong bound, of the windows of one length that have a bound.
type Clean struct {
	Seconds    float64      `json:"seconds"`
	Recordings int          `json:"recordings"`
	Share      chance.Share `json:"no_wrong_bound"`
}

// RunsOf takes trials as Of does, and is nil for stills. The calibration is nil if they were made under several.
func RunsOf(c *calibration.Calibration, trials []Trial) *Runs {
	f := footageOf(trials)
	if f.videos == nil {
		return nil
	}
	if why := f.unjudged(); why != "" {
		return &Runs{NotGiven: why, Statements: []Statement{{"Runs and gaps", "Runs of wrong bounds and gaps are not given, since " + why + "."}}}
	}
	r := &Runs{Recordings: len(f.videos), JudgedBy: "ellipsoid"}
	if f.thinned {
		r.JudgedBy = "set"
	}
	var misses, gaps []flights.Run
	for _, clip := range f.clips() {
		grades := f.grades(clip)
		misses = append(misses, clip.Runs(func(i int) bool { return grades[i] >= flights.Wrong })...)
		gaps = append(gaps, clip.Runs(clip.lacks)...)
		r.Frames += count(clip.Stretch, func(m flights.Moment) bool { return m.Truths != nil })
		r.Seconds += clip.Duration().Seconds()
	}
	r.Misses, r.Gaps = lengthsOf(misses), lengthsOf(gaps)
	for _, length := range usualWindows {
		if w := f.windows(c, length, 0); w != nil {
			r.Windows = append(r.Windows, Clean{Seconds: length, Recordings: w.Recordings, Share: w.Bound})
		}
	}
	r.Statements = []Statement{
		{"Video", r.basis(f)},
		{"Wrong bounds", r.Misses.words("No bound was wrong.", "Wrong bounds came in", "run")},
		{"Gaps", r.Gaps.words("There was always a bound.", "There was no bound during", "gap")},
		{"Windows", r.windowWords()},
	}
	return r
}

func lengthsOf(runs []flights.Run) *Lengths {
	if runs == nil {
		return &Lengths{}
	}
	var frames, seconds []float64
	for _, run := range runs {
		frames = append(frames, float64(run.Frames))
		seconds = append(seconds, run.Duration.Seconds())
	}
	return &Lengths{
		Count: len(runs), MedianFrames: int(geom.Median(frames)), MedianSeconds: geom.Median(seconds),
		LongestFrames: int(slices.Max(frames)), LongestSeconds: slices.Max(seconds),
	}
}

func (l *Lengths) words(none, opening, thing string) string {
	if l.Count == 0 {
		return none
	}
	text := opening + " " + counted(l.Count, thing)
	longest := fmt.Sprintf("%s (%.2f s)", counted(l.LongestFrames, "frame"), l.LongestSeconds)
	if l.Count == 1 {
		return text + ", of " + longest + "."
	}
	return fmt.Sprintf("%s. The median %s lasted %s (%.2f s), and the longest %s.", text, thing, counted(l.MedianFrames, "frame"), l.MedianSeconds, longest)
}

// basis says what was counted, and how.
func (r *Runs) basis(f footage) string {
	sentences := []string{
		fmt.Sprintf("Runs and gaps are counted over %s of %s, %.1f s in all.", counted(r.Frames, "labelled frame"), counted(r.Recordings, "recording"), r.Seconds),
		"A bound with a doubt counts like any other.",
	}
	clips := f.clips()
	if f.thinned {
		sentences = append(sentences, "Only some frames were kept, so all are judged by their pose sets. The bounds enclose those, and miss less often; --every 1 judges the bounds.")
	}
	if f.partial {
		sentences = append(sentences, "Frames that cannot be used, or lie far into a very long recording, are left out.")
	}
	if slices.ContainsFunc(clips, func(c clip) bool { return c.Stretch[0].Unstamped }) {
		sentences = append(sentences, "Images without stamps are taken to come 30 a second.")
	}
	several := func(m flights.Moment) bool { return len(m.Truths) > 1 }
	if slices.ContainsFunc(clips, func(c clip) bool { return slices.ContainsFunc(c.Stretch, several) }) {
		sentences = append(sentences, "A frame is in a run or a gap if any one instance is.")
	}
	return strings.Join(sentences, " ")
}

func (r *Runs) windowWords() string {
	var sentences []string
	for _, w := range r.Windows {
		sentences = append(sentences, fmt.Sprintf("%s of the windows of %g s had no wrong bound.", percent(w.Share.Value), w.Seconds))
	}
	if len(r.Windows) < len(usualWindows) {
		sentences = append(sentences, fmt.Sprintf("No video has %g s on end with a bound, and a label on nearly every frame.", usualWindows[len(r.Windows)]))
	}
	return strings.Join(sentences, " ")
}
