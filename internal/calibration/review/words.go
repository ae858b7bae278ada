package review

import (
	"cmp"
	"fmt"
	"strings"

	"slue/internal/calibration"
)

func percent(share float64) string {
	return strings.TrimSuffix(fmt.Sprintf("%.1f", 100*share), ".0") + "%"
}

func counted(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return fmt.Sprint(n, " ", thing)
}

// String is the verdict, for a log.
func (s *Summary) String() string {
	if s.Verdict == Inconclusive {
		return "the test is inconclusive. " + s.Finding
	}
	return strings.TrimSpace(fmt.Sprintf("the test %s. %s %s", s.Verdict, s.Finding, s.Cause))
}

func (s *Summary) statements(c *calibration.Calibration) []Statement {
	promise := "Promise"
	if s.Verdict == Failed {
		promise = "Failed promise"
	}
	test := s.Test.words()
	if s.Windows != nil {
		test = s.Windows.words()
	}
	all := []Statement{
		{promise, s.promise(c)},
		{"Holds for", s.conditions(c)},
		{"Made from", s.origin(c)},
		{"Test", test},
		{"No promise", s.Service.words()},
		{"Object absent", s.absence()},
	}
	if s.Combinations != nil {
		all = append(all, Statement{"Cues", s.combinationWords()})
	}
	if s.State != nil {
		all = append(all, Statement{"State", s.stateWords()})
	}
	return all
}

func (s *Summary) promise(c *calibration.Calibration) string {
	if s.Probability == 0 {
		return "None. The probability is 0."
	}
	frames := "frames that pass the gate"
	if c.Portions != nil {
		frames += " with cues that are calibrated"
	}
	share := fmt.Sprintf("Of the %s, at least %s get a bound that holds the true pose", frames, percent(s.Probability))
	if s.Window > 0 {
		share = fmt.Sprintf("Of all windows of %g s, at least %s have no wrong bound", s.Window, percent(s.Probability))
	}
	text := fmt.Sprintf("%s (α = %g). That is an average over %s. ", share, s.Alpha, s.AverageOver)
	if s.Confidence > 0 {
		return text + fmt.Sprintf("It holds for this very calibration with %s confidence.", percent(s.Confidence))
	}
	return text + "No confidence was asked for, so it is an average over calibrations too, and this one may fall short."
}

func (s *Summary) conditions(c *calibration.Calibration) string {
	const mostNamed = 2
	all := c.KnownCameras()
	var named []string
	for _, camera := range all[:min(mostNamed, len(all))] {
		named = append(named, "("+camera.String()+")")
	}
	if len(all) > mostNamed {
		named = append(named, counted(len(all)-mostNamed, "other"))
	}
	sentences := []string{"The camera " + cmp.Or(strings.Join(named, " or "), "is not recorded") + "."}

	if frame := s.Conditions.TargetFrame; frame != "" {
		sentences = append(sentences, fmt.Sprintf("Poses in the TF frame %s, with TF's error, or in the camera's own.", frame))
	} else {
		sentences = append(sentences, "Poses in the camera's own TF frame"+s.namedFrame()+".")
	}
	if r := s.Conditions.Range; r != nil {
		nearest, farthest := r.Limits()
		sentences = append(sentences, fmt.Sprintf("A range of %.2f to %.2f m; doubts begin below %.2f and beyond %.2f m.", r.Nearest, r.Farthest, nearest, farthest))
	} else {
		sentences = append(sentences, "The range is not recorded.")
	}
	kind := "Frames that are each searched afresh"
	if c.Model.Tracks {
		kind = "Tracked video"
	}
	sentences = append(sentences, fmt.Sprintf("%s, with a mean confidence of %g or more.", kind, s.Gate))
	if s.Conditions.Sharpness != nil {
		sentences = append(sentences, "Images no more smeared than the calibration's.")
	} else {
		sentences = append(sentences, "Smear is not checked.")
	}
	if rate := c.Alarms().FalseRate; rate < 1 {
		sentences = append(sentences, fmt.Sprintf("Alarms watch the fit and the tracking, and stand falsely on at most %s of frames.", percent(rate)))
	}
	return strings.Join(sentences, " ")
}

func (s *Summary) namedFrame() string {
	if s.CameraFrame == "" {
		return ""
	}
	return fmt.Sprintf(", named %q in the test", s.CameraFrame)
}

func (s *Summary) origin(c *calibration.Calibration) string {
	recordings := "recordings that it does not count"
	if s.Recordings > 0 {
		recordings = counted(s.Recordings, "recording")
	}
	return fmt.Sprintf("%s of %s, in the mode %s.", counted(s.Frames, "scored frame"), recordings, c.Scores.Mode)
}

func (t Test) words() string {
	text := fmt.Sprintf("%s of %s, of which %d passed the gate.", counted(t.Frames, "frame"), counted(t.Recordings, "recording"), t.Passed)
	whom := "those"
	if t.Uncalibrated > 0 {
		text += fmt.Sprintf(" Of those, %d had cues that are not calibrated.", t.Uncalibrated)
		whom = "the rest"
	}
	if t.Passed == t.Uncalibrated {
		return text
	}
	return text + fmt.Sprintf(" The bound held the true pose in %s of %s, with a 95%% interval of %s to %s. The interval takes them to be worth %s.",
		percent(t.Bound.Value), whom, percent(t.Bound.Low), percent(t.Bound.High), counted(t.Independent, "independent frame"))
}

func (s Service) words() string {
	share := func(n int) string { return percent(float64(n) / float64(max(s.Labels, 1))) }
	text := fmt.Sprintf("%s of the test's labels got no bound, and %s got one with a doubt", share(s.Unbounded), share(s.Doubted))
	var causes []string
	for _, d := range s.Doubts {
		causes = append(causes, fmt.Sprintf("%s: %d", d.Cause, d.Frames))
	}
	if causes != nil {
		text += " (" + strings.Join(causes, ", ") + ")"
	}
	if s.Gap.Frames == 0 {
		return text + ". There was no gap."
	}
	text += ". The longest gap was " + counted(s.Gap.Frames, "labelled frame")
	if s.Gap.Seconds != nil {
		text += fmt.Sprintf(", or %.2f s", *s.Gap.Seconds)
	}
	return text + ", from the frame " + s.Gap.From + "."
}

func (s *Summary) stateWords() string {
	text := "It has a promise and a test of its own, which " + s.State.outcome() + "."
	if frame := s.State.Frame; frame != "" && frame != string(s.Conditions.TargetFrame) {
		text += fmt.Sprintf(" The state allows for TF's error in %s. The single bounds do not, unless --tf-error states it.", frame)
	}
	return text
}

func (s *Summary) absence() string {
	if s.Absence == nil {
		return "Not measured. A frame without the object may get a bound, and --absent shows how often."
	}
	return fmt.Sprintf("%s. They are from %s, and none of them set the gate.", s.Absence, s.Absence.Source)
}

func (s *Summary) notCovered(c *calibration.Calibration) []string {
	when := "Any one frame, or any stretch of time: misses come in runs."
	if s.Window > 0 {
		when = fmt.Sprintf("Any longer time than %g s, a window that is chosen by what happens in it, or that a window has a bound at all.", s.Window)
	}
	all := []string{
		when,
		"Frames that the gate refuses, bounds with a doubt, and frames without the object.",
		"Light, places, views and motion unlike the calibration's. Not all of these raise a doubt.",
		"Errors that the labels share, such as a mesh of the wrong size.",
	}
	if s.Conditions.TargetFrame == "" {
		all = append(all, "TF's error in another frame, unless its limits are stated.")
	}
	if o := c.Model.Object; o != nil && o.Symmetries != nil {
		all = append(all, "Which of the object's symmetric equivalents is the true pose.")
	}
	if o := c.Model.Object; o != nil && o.Instances > 1 && s.Window == 0 {
		all = append(all, "That the bounds of several instances all hold at once.")
	}
	return all
}
