package calibration

import (
	"slices"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
)

// Conditions are what held throughout a calibration's frames. An answer outside them is promised nothing.
type Conditions struct {
	Cameras Cameras `json:"cameras,omitempty"`
	Range   *Range  `json:"range,omitempty"`
	Alarms  *Alarms `json:"alarms,omitempty"`

	TargetFrame TargetFrame `json:"target_frame,omitempty"`
	Sharpness   *Sharpness  `json:"sharpness,omitempty"`
}

// conditionsOf takes the frames that passed the gate.
func conditionsOf(passed []Labelled) Conditions {
	return Conditions{
		Cameras: camerasOf(passed), Range: rangeOf(passed), Alarms: alarmsOf(passed),
		TargetFrame: targetFrameOf(passed), Sharpness: sharpnessOf(passed),
	}
}

// conditions makes up for what an older file does not state, as far as its other keys allow.
func (c *Calibration) conditions() []estimate.Condition {
	all := []estimate.Condition{zoomable{c.KnownCameras(), c.Conditions.Range}, c.Alarms(), c.Conditions.TargetFrame}
	if c.Conditions.Range != nil {
		all = append(all, c.Conditions.Range)
	}
	if c.Conditions.Sharpness != nil {
		all = append(all, c.Conditions.Sharpness)
	} else {
		all = append(all, unknownSharpness{})
	}
	if c.Scores.Tracked == len(c.Scores.Frames) {
		all = append(all, onlyTracked{})
	}
	return all
}

// Range is that of the labels, from the pinhole to the middle of the keypoints, in metres.
type Range struct {
	Nearest  float64 `json:"nearest_m" required:""`
	Farthest float64 `json:"farthest_m" required:""`
}

// rangeSlack is how many times nearer or farther an object may be. Scores are scaled by the object's size in the image,
// so they change only slowly with the range.
const rangeSlack = 1.5

func distanceOf(o *estimate.Observation, pose geom.Pose) float64 {
	return geom.Norm(geom.Transform(o.FromPinhole(pose), geom.Centroid(o.Points)))
}

func rangeOf(passed []Labelled) *Range {
	var distances []float64
	for _, f := range passed {
		if !f.Unmatched {
			distances = append(distances, distanceOf(&f.Observation, f.Equivalent(f.Truth)))
		}
	}
	if distances == nil || !geom.Finite(distances...) {
		return nil
	}
	return &Range{Nearest: slices.Min(distances), Farthest: slices.Max(distances)}
}

// Limits are where doubt begins.
func (r *Range) Limits() (nearest, farthest float64) {
	return r.Nearest / rangeSlack, r.Farthest * rangeSlack
}

func (r *Range) allows(distance float64) bool {
	nearest, farthest := r.Limits()
	return distance >= nearest && distance <= farthest
}

func (r *Range) Doubt(a *estimate.Answer) *estimate.Doubt {
	distance := distanceOf(a.Observation, a.Centre)
	if r.allows(distance) {
		return nil
	}
	return estimate.Doubtf("out of range", "the object is %.2f m away, and the calibration saw it only from %.2f to %.2f m; calibrate at this range",
		distance, r.Nearest, r.Farthest)
}

// onlyTracked is the condition of a calibration that scored no search.
type onlyTracked struct{}

func (onlyTracked) Doubt(a *estimate.Answer) *estimate.Doubt {
	if a.Observation.Tracked {
		return nil
	}
	return estimate.Doubtf("not tracked", "this frame was searched afresh, and every frame of the calibration was tracked")
}
