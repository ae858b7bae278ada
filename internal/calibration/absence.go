package calibration

import (
	"fmt"
	"slices"

	"slue/internal/estimate"
	"slue/internal/ground/chance"
)

// Absence says how often a frame without the object passes the gate. In the mode fit, each of those gets a bound.
type Absence struct {
	Source string `json:"source"`
	// GateFrames set the gate, and are none of the Frames.
	GateFrames int `json:"gate_frames"`
	// The Frames are worth so many Independent ones, which the Rate's interval goes by.
	Frames      int          `json:"frames" required:""`
	Bounded     int          `json:"frames_bounded" required:""`
	Independent int          `json:"frames_independent" required:""`
	Rate        chance.Share `json:"rate" required:""`
}

func (a *Absence) String() string {
	return fmt.Sprintf("%d of %d frames without the object got a bound: %.1f%%, with a 95%% interval of %.1f to %.1f%%, which takes them to be worth %d",
		a.Bounded, a.Frames, 100*a.Rate.Value, 100*a.Rate.Low, 100*a.Rate.High, a.Independent)
}

// Empty is what the estimator made of a frame without the object.
type Empty struct {
	Recording string
	// Image is its Digest.
	Image string
	// Confidence is that of the likeliest detection, which Passed the gate or not.
	Confidence float64
	Passed     bool
	// NewView is false of an image that looks like one shortly before it.
	NewView bool
}

// DivideEmpty says which frames set the gate, and which measure it: every other recording if there are enough, and
// otherwise the start and the end of each, with a tenth between them. A copy of an image counts only once.
func DivideEmpty(frames []Empty) (parts []Part) {
	const enoughRecordings, gap = 4, 0.1
	recordings := emptyByRecording(frames)
	seen := map[string]bool{}
	for k, recording := range recordings {
		for i, f := range recording {
			along := (float64(i) + 0.5) / float64(len(recording))
			if len(recordings) >= enoughRecordings {
				along = float64(k % 2)
			}
			switch {
			case seen[f.Image]:
				parts = append(parts, Unused)
			case along < (1-gap)/2:
				parts = append(parts, Tuning)
			case along > (1+gap)/2:
				parts = append(parts, Testing)
			default:
				parts = append(parts, Unused)
			}
			seen[f.Image] = true
		}
	}
	return parts
}

// emptyByRecording takes frames in their order.
func emptyByRecording(frames []Empty) (recordings [][]Empty) {
	for i, f := range frames {
		if i == 0 || f.Recording != frames[i-1].Recording {
			recordings = append(recordings, nil)
		}
		last := len(recordings) - 1
		recordings[last] = append(recordings[last], f)
	}
	return recordings
}

// GateAgainst raises a model's gate above all but one in a hundred of these frames. They then count as having tuned it.
func GateAgainst(model estimate.Model, frames []Empty) estimate.Model {
	// The worst of a few views is seldom the worst that there is, so the gate has a margin.
	const tolerated, margin = 0.01, 0.05
	var confidences []float64
	var images []string
	for _, f := range frames {
		images = append(images, f.Image)
		if f.Passed {
			confidences = append(confidences, f.Confidence)
		}
	}
	model.TunedOn = union(model.TunedOn, images)
	worst := len(confidences) - 1 - int(tolerated*float64(len(frames)))
	if worst < 0 {
		return model
	}
	slices.Sort(confidences)
	return model.WithGate(gateAbove(confidences[worst] + margin))
}

// AbsenceOf leaves out the frames that set the model's gate, and copies.
func AbsenceOf(model estimate.Model, all []Empty) (*Absence, error) {
	known := map[string]bool{}
	for _, image := range model.TunedOn {
		known[image] = true
	}
	var frames []Empty
	for _, f := range all {
		if !known[f.Image] {
			frames = append(frames, f)
		}
		known[f.Image] = true
	}
	if len(frames) == 0 {
		return nil, fmt.Errorf("all %d frames without the object set the gate, so they cannot measure it; give others", len(all))
	}
	a := &Absence{Frames: len(frames)}
	var groups chance.Groups
	for _, recording := range emptyByRecording(frames) {
		g := chance.Group{Trials: len(recording), Weight: float64(len(recording))}
		var confidences []float64
		views := 0
		for _, f := range recording {
			confidences = append(confidences, f.Confidence)
			if f.Passed {
				g.Hits++
			}
			if f.NewView {
				views++
			}
		}
		// Before a still camera the confidences are noise about one value, and only the images show that.
		span, _ := spans(confidences)
		g.Worth = min(float64(views), float64(len(recording))/float64(span))
		groups = append(groups, g)
		a.Bounded += g.Hits
	}
	a.Independent = groups.Worth(groups.Likeness())
	if len(groups) == 1 {
		// The rate is then that of this one place.
		a.Independent = groups.Worth(0)
	}
	a.Rate = chance.Wilson(groups.Mean(), a.Independent)
	return a, nil
}
