package calibration

import (
	"slices"
)

// withSpares calibrates for a depth camera that drops out, though it never did. That has nothing to do with what a frame
// shows, so all the frames serve, as they would have been without it. They replace the few that did lack depth.
//
// A window needs whole flights of its combination, so it gets none.
func (r Request) withSpares(strands []strand) []strand {
	if r.Window > 0 {
		return strands
	}
	if r.Model.Joining != nil {
		return r.withJoinedSpares(strands)
	}
	withDepth := slices.DeleteFunc(slices.Clone(strands), func(s strand) bool { return !s.HasDepth() })
	if len(withDepth) == 0 {
		return strands
	}
	frames := slices.Clone(r.unthinned)
	for i := range frames {
		frames[i].Observation = r.Model.AsIfNoDepth(frames[i].Observation)
	}
	spares := strandsOf(frames)
	for i := range spares {
		spares[i].spare = true
	}
	return append(withDepth, spares...)
}

// spared says what the calibration's spare portions do without.
func (c *Calibration) spared() string {
	if c.Model.Joining != nil {
		return "some of their evidence"
	}
	return "their depth"
}
