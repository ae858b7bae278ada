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

// A Widener is a cue that can tell how far to trust the sum, once its own rows have joined it.
type Widener interface {
	// Widened takes all the rows so far, which it may overwrite.
	Widened(rows []float64, own Term) []float64
}

// Add stacks a term's rows on those of the cues before it, which it may overwrite.
func Add(rows []float64, cue Cue, term Term) []float64 {
	rows = append(rows, cue.Rows(term)...)
	if w, ok := cue.(Widener); ok {
		return w.Widened(rows, term)
	}
	return rows
}

// A Meter measures a cue. It is safe for concurrent use, and remembers nothing.
type Meter interface {
	// Measure gives nil if the shot shows too little. prior is the rows of the cues before this one.
	Measure(shot *Shot, start *Start, prior []float64) (Term, error)
	Close() error
}

// A Term is a measurement before any noise model is applied, so tuning needs no image.
type Term interface {
	// Cue is the name of the one that measured it.
	Cue() string
}

// A Marked term can be drawn.
type Marked interface {
	Marks() []Mark
}

// A Mark is a point that a term looked at, in the camera's axes. Counts is false if it was hidden.
type Mark struct {
	At     geom.Vec
	Counts bool
}

// An Example is a term with the true pose. Of a symmetric object, that may be any equivalent.
type Example struct {
	Term  Term
	Truth geom.Pose
	// Prior is the rows of the cues before, as they are now tuned.
	Prior []float64
}
