package calibration

import (
	"fmt"
	"log/slog"
	"math"
	"slices"

	"slue/uncertainty/conformal"
)

// countsRecordings reports whether the recording is the unit, as it is wherever there are enough. A confidence on video
// has no other, so that too few are refused: thinning cannot see what all the frames of a recording share.
func (r Request) countsRecordings(frames []Labelled) bool {
	recordings := len(byRecording(passing(frames)))
	if r.Settings.Confidence == 0 {
		return recordings >= max(2, conformal.Needed(r.Alpha))
	}
	allFallShort := math.Pow(1-r.Alpha, float64(recordings))
	return IsVideo(frames) || recordings >= conformal.Needed(r.Alpha) && allFallShort <= 1-r.Settings.Confidence
}

func byRecording(frames []Labelled) [][]Labelled { return Grouped(frames, (*Labelled).Recording) }

// byFolder keeps the pieces of a recording apart, since each was labelled alone.
func byFolder(frames []Labelled) [][]Labelled { return Grouped(frames, (*Labelled).folder) }

// Grouped keeps the order of the groups, and of each one's frames.
func Grouped[Frame any](frames []Frame, nameOf func(*Frame) string) (groups [][]Frame) {
	index := map[string]int{}
	for _, f := range frames {
		name := nameOf(&f)
		if _, known := index[name]; !known {
			index[name] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[name]] = append(groups[index[name]], f)
	}
	return groups
}

// AverageOver says which frames the probability is a share of.
func (c *Calibration) AverageOver() string {
	switch w := c.Window; {
	case w != nil && w.ByRecording:
		return fmt.Sprintf("the windows of %g s of a new recording like the calibration's %d, each of which holds if no bound in it is wrong", w.Seconds, len(w.Set))
	case w != nil:
		return fmt.Sprintf("windows of %g s in the very light and place of the calibration's recordings, each of which holds if no bound in it is wrong", w.Seconds)
	}
	frames := "frames"
	if c.Portions != nil {
		frames = "frames with the same cues"
	}
	if c.Model.Joining.SumsViews() {
		frames += " and views"
	}
	if recordings := len(c.Scores.Recordings); recordings > 0 {
		return fmt.Sprintf("the %s of a new recording like the calibration's %d", frames, recordings)
	}
	return frames + " in the very light and place of the calibration's recordings, and not those of a new recording"
}

// confidenceWarning is for a calibration from before a confidence counted recordings.
func (c *Calibration) confidenceWarning() string {
	if s := c.Scores; s.Confidence == 0 || s.Tracked == 0 || len(s.Recordings) > 0 {
		return ""
	}
	return fmt.Sprintf("the calibration claims a confidence of %g, which does not hold: it counted frames of video, and those of one recording "+
		"share their luck; calibrate again, on many recordings", c.Scores.Confidence)
}

// WithoutScored leaves out the frames that the calibration scored, and with them the rest of their video, which is
// like them. It refuses to leave none.
func (c *Calibration) WithoutScored(frames []Labelled) ([]Labelled, error) {
	scored := map[string]bool{}
	for _, r := range c.Recordings {
		for _, s := range r.Frames {
			scored[s.Image] = s.Image != ""
		}
	}
	videos := map[string]bool{}
	for _, f := range frames {
		if f.Video && scored[f.Image] {
			videos[f.Recording()] = true
		}
	}
	kept := slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool {
		return f.restsOn(func(image string) bool { return scored[image] }) || videos[f.Recording()]
	})
	if len(passing(kept)) == 0 && len(kept) < len(frames) {
		return nil, fmt.Errorf("the calibration was made on these %d frames, so they cannot test it; evaluate on other recordings, or leave out --calibration", len(frames))
	}
	if len(kept) < len(frames) {
		slog.Warn(fmt.Sprintf("%d frames are left out of the test, since the calibration was made on them or on their video", len(frames)-len(kept)))
	}
	return kept, nil
}
