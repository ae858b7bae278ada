package estimate

import (
	"slue/internal/cues"
	"slue/internal/cues/depth"
	"slue/internal/cues/keypoints"
	"slue/internal/cues/outline"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// A Kind is a cue that a folder may allow.
type Kind struct {
	Name string
	// New gives an object's cue with its folder's own tuning, or nil if the folder lacks what it needs.
	New func(*object.Object) cues.Cue
	// Lacking says what such a folder lacks, and how to add it.
	Lacking string
}

// Kinds are in the order in which they measure. Depth comes after all of colour, which AsIfNoDepth rests on.
var Kinds = []Kind{
	{Name: keypoints.Name, New: keypoints.New},
	{Name: outline.Name, New: outline.New, Lacking: outline.Lacking},
	{Name: depth.Name, New: depth.New, Lacking: outline.Lacking},
}

func openSeeds(models []Model, options onnx.Options) ([]cues.Seed, error) {
	var all []*keypoints.Cue
	for _, m := range models {
		all = append(all, m.Keypoints())
	}
	return keypoints.OpenSeeds(all, options)
}
