package calibrationtest

import (
	"testing"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
)

// The combinations of a ranged studio.
var (
	Ranged   = estimate.Combination{Cues: []string{"keypoints", "ranger"}}
	Unranged = estimate.Combination{Cues: []string{"keypoints"}}
)

// NewRangedStudio has a second cue, which sees nothing in the frames that are Blind. Those are the harder ones.
func NewRangedStudio(t testing.TB, blind func(frame int) bool) *Studio {
	s := NewStudio(t)
	s.Blind, s.ranges = blind, map[*camera.Camera]float64{}
	s.Model.Object.Name = estimatetest.RangedName
	s.Model.Cues = append(s.Model.Cues, &estimatetest.Ranger{Deviation: rangeNoise, Sees: func(shot *cues.Shot) float64 { return s.ranges[shot.Camera] }})
	return s
}

// rangeNoise is in metres. In a blind frame, the keypoints agree on a pose that is turned by about blindTurn radians.
const rangeNoise, blindTurn = 0.002, 0.25

// ranged tells the second cue what it sees through a lens, and gives the pose that the keypoints are to show.
func (s *Studio) ranged(lens *camera.Camera, frame int, truth geom.Pose) geom.Pose {
	switch {
	case s.Blind == nil:
	case s.Blind(frame):
		s.ranges[lens] = 0
		truth.R = geom.Mul(geom.Exp(geom.Vec{0, 0, blindTurn * s.rng.NormFloat64()}), truth.R)
	default:
		s.ranges[lens] = truth.T[2] + rangeNoise*s.rng.NormFloat64()
	}
	return truth
}
