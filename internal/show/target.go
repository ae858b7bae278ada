package show

import (
	"cmp"
	"fmt"
	"slices"

	"slue/internal/capture"
)

// CheckTarget refuses a target frame that the objects' own TF would be sent to.
func (l List) CheckTarget(frame string) error {
	for _, w := range l {
		if child, ok := w.Child(frame, 0); !ok || slices.Contains(w.TFFrames(), frame) {
			return fmt.Errorf("is %q, and must name a frame other than the object's own, %q", frame, child)
		}
	}
	return nil
}

// JoinedIn is the default target frame: that of the first calibration which sums images.
func (l List) JoinedIn() (frame string) {
	for _, w := range l {
		frame = cmp.Or(frame, w.Calibration.JoinedIn())
	}
	return frame
}

// TargetNote says how TF's error enters an object's bounds, and whether it does.
func (w *Watched) TargetNote(target capture.Target) (note string, promised bool) {
	switch made := w.Calibration.Conditions.TargetFrame; {
	case target.Limits != nil:
		return fmt.Sprintf("%sbounds in %s allow for a TF that is off by up to %v", w.Prefix, target.Frame, target.Limits), true
	case string(made) == target.Frame:
		return fmt.Sprintf("%sthe calibration was made in %s, so TF's error is in its scores", w.Prefix, target.Frame), true
	default:
		return w.Prefix + made.Unknown(target.Frame), false
	}
}
