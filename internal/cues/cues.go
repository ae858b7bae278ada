// Package cues says what a kind of evidence must offer to the estimator. Each kind has a package below this one, and
// a line in estimate/kinds.go.
//
// A seed finds a first pose. Each cue then measures near that pose, and gives a term. Under the cue's noise model a
// term becomes rows, which are affine in (R, t), so the rows of all the cues stack into one fit set.
//
// Poses here are relative to the camera's pinhole.
package cues

import (
	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
)

// A Cue is one kind of evidence about one object. Its exported fields are its tuning, which a calibration stores as
// JSON under its name. It never changes once it is in use.
type Cue interface {
	Name() string
	// Check refuses a tuning that was read from a file, and does not fit the object.
	Check() error
	// Open loads what measuring needs.
	Open(onnx.Options) (Meter, error)
	// Rows applies the noise model to one of this cue's terms. A row has 13 numbers.
	Rows(Term) []float64
	// Tuned is a copy whose tuning is fitted to these examples.
	Tuned([]Example) (Cue, error)
}

// A Meter measures a cue. It is safe for concurrent use, and remembers nothing.
type Meter interface {
	// Measure gives nil if the shot shows too little. prior is the rows of the cues before this one.
	Measure(shot *Shot, start *Start, prior []float64) Term
	Close() error
}

// A Term is a measurement before any noise model is applied, so tuning needs no image.
type Term interface {
	// Cue is the name of the one that measured it.
	Cue() string
}

// An Example is a term with the true pose. Of a symmetric object, that may be any equivalent.
type Example struct {
	Term  Term
	Truth geom.Pose
}
