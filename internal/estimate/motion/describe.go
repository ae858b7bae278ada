package motion

import (
	"cmp"
	"fmt"
	"math"
)

// String says how the state is earned, for a log.
func (f *Filtered) String() string {
	if f.Proof == nil {
		return "has probability 0: " + NoProof
	}
	return fmt.Sprintf("was learnt from labelled flights in %s; it holds there while object and vehicle move as they did, "+
		"and has probability 0 in any other TF frame",
		cmp.Or(f.Proof.Frame, "the camera's frame"))
}

// String says how the state is earned, for a log.
func (l *Limited) String() string {
	return fmt.Sprintf("rests on the stated limits, and holds while the object keeps to %g m/s, %g m/s² and %.6g degrees a second",
		l.Limits.Speed, l.Limits.Acceleration, l.Limits.Turn*180/math.Pi)
}
