package estimate

import (
	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// kinds are the cues, in the order in which they measure. Each gives an object's cue with its folder's own tuning, or
// nil if the folder lacks what it needs.
var kinds = []func(*object.Object) cues.Cue{
	keypoints.New,
}

func openSeeds(models []Model, options onnx.Options) ([]cues.Seed, error) {
	var all []*keypoints.Cue
	for _, m := range models {
		all = append(all, m.Keypoints())
	}
	return keypoints.OpenSeeds(all, options)
}
