package estimate

import (
	"slices"

	"slue/internal/cues"
	"slue/internal/cues/depth"
)

func isDepth(cue cues.Cue) bool { return cue.Name() == depth.Name }

// UsesDepth reports whether the model's captures should have depth.
func (m Model) UsesDepth() bool { return slices.ContainsFunc(m.Cues, isDepth) }

// WithoutDepth is a copy for data that has none.
func (m Model) WithoutDepth() Model {
	m.Cues = slices.DeleteFunc(slices.Clone(m.Cues), isDepth)
	return m
}

// HasDepth reports whether depth images were there to be measured, whether or not they fitted.
func (c Combination) HasDepth() bool {
	return slices.Contains(c.Cues, depth.Name) || slices.Contains(c.Cues, unfit(depth.Name))
}

// AsIfNoDepth is what one of the model's observations would have been, had no depth image come. Depth measures last, and
// steers no tracking, so that needs no image.
func (m Model) AsIfNoDepth(o Observation) Observation {
	return m.WithoutDepth().WithOwnCues(o)
}
