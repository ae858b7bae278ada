package calibration

import (
	"cmp"

	"slue/internal/estimate"
	"slue/internal/ground/tf"
)

// TargetFrame is the TF frame that a calibration was made in, so that its scores hold TF's error there. It is empty if
// they hold none.
type TargetFrame string

// targetFrameOf relies on package recording, which refuses labels that would hide TF's error. TF has no part in the
// camera's own frame.
func targetFrameOf(passed []Labelled) TargetFrame {
	name := passed[0].Fixed.Name
	for _, f := range passed {
		if f.Fixed.Camera == nil || f.Fixed.Name != name || tf.Name(f.Header.FrameID) == name {
			return ""
		}
	}
	return TargetFrame(name)
}

const otherFrame = "summed in another frame"

// Doubt is nil if TF has no part in an answer, or its error is in the scores, or the bound grows by its limits.
func (t TargetFrame) Doubt(a *estimate.Answer) *estimate.Doubt {
	const cause = estimate.UnknownTF
	switch fixed := a.Observation.Fixed; {
	case a.Observation.Join != nil && fixed.Name != string(t):
		return estimate.Doubtf(otherFrame, "images are summed in %s, and no calibration was made of that; limits on TF hold only for one image", fixed.Name)
	case fixed.Camera == nil || fixed.Slack != nil || fixed.Name == string(t):
		return nil
	case fixed.Unsure != nil:
		return estimate.Doubtf(cause, "TF does not say how the camera moved within its clock's limit: %v", fixed.Unsure)
	default:
		return estimate.Doubtf(cause, "%s", t.Unknown(fixed.Name))
	}
}

// Unknown says why nothing is promised in another frame, unless limits are stated.
func (t TargetFrame) Unknown(frame string) string {
	return "TF's error in " + frame + " is not in the bound, since the calibration was made in " + cmp.Or(string(t), "the camera's frame") +
		"; state its limits with tf_error or --tf-error, or calibrate with --target-frame " + frame
}

// JoinedIn is the TF frame that a calibration's images were summed in, and so the one to run it in. It is empty if none were.
func (c *Calibration) JoinedIn() string {
	if c.Model.Joining == nil {
		return ""
	}
	return string(c.Conditions.TargetFrame)
}
