// Package keypoints is the seed and the cue that come of an object's keypoints, as its networks find them.
//
// Each keypoint that passes the gate gives two rows, of back-projection. Stored calibrations hold scores of these
// rows, so what a tuning gives for a detection must never change.
package keypoints

import (
	"cmp"
	"errors"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/cues/keypoints/noise"
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// Name is the cue's.
const Name = "keypoints"

// Cue is the keypoints of one object, under a tuning.
type Cue struct {
	// Scales are the keypoints' typical errors, relative to each other.
	Scales []float64 `json:"scales" required:""`
	// Offsets lead from each keypoint to the point that the networks find in its place, in the object's axes.
	Offsets []geom.Vec  `json:"offsets_m" required:""`
	Noise   noise.Model `json:"noise" required:""`
	// MeanConfidence raises the object's gate. It never lowers it.
	MeanConfidence float64 `json:"mean_confidence,omitempty"`

	object *object.Object
}

// New has the tuning of the object's description.
func New(o *object.Object) cues.Cue { return Of(o) }

// Of is New, for those who need the type.
func Of(o *object.Object) *Cue {
	c := &Cue{Scales: o.Scales, Offsets: o.Offsets, Noise: *cmp.Or(o.Noise, &noise.Default), object: o}
	if o.Gate != o.OwnGate() {
		c.MeanConfidence = o.Gate.MeanConfidence
	}
	return c
}

func (*Cue) Name() string { return Name }

func (c *Cue) Check() error {
	if !(c.MeanConfidence >= 0 && geom.Finite(c.MeanConfidence)) {
		return errors.New("mean_confidence must be finite, and not negative")
	}
	return object.CheckTuning(len(c.object.Keypoints), c.Scales, c.Offsets, &c.Noise)
}

func (*Cue) Open(onnx.Options) (cues.Meter, error) { return meter{}, nil }

// Rows gates a term again if another tuning measured it. They are nil if the gate refuses it.
func (c *Cue) Rows(measured cues.Term) []float64 {
	t := measured.(*term)
	if t.gatedBy != c {
		t = c.Regate(t).Term.(*term)
	}
	if t.errors == nil {
		return nil
	}
	return t.errors.Rows(c.Noise)
}

// A term keeps the detection itself, since another tuning may keep other keypoints.
type term struct {
	detection network.Detection
	lens      *camera.Camera
	gatedBy   *Cue
	// errors is nil if the gate refused the detection.
	errors  *noise.Errors
	carried bool
}

func (t *term) Cue() string {
	if t.carried {
		return cues.Carried
	}
	return Name
}

// meter has nothing to do, since the seed measured the keypoints to find its pose.
type meter struct{}

func (meter) Measure(_ *cues.Shot, start *cues.Start, _ []float64) (cues.Term, error) {
	if t, ok := start.Term.(*term); ok {
		return t, nil
	}
	return nil, nil
}

func (meter) Close() error { return nil }
