// Package bridge lets one released package reach what is behind the types of another, which exports nothing for it.
// The package that owns a type sets its function as it starts.
package bridge

import (
	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/object"
)

var (
	// Object takes a *detector.Object, and ReleasedObject gives one.
	Object         func(any) *object.Object
	ReleasedObject func(*object.Object) any
	// Labelled takes a *pipeline.Labelled.
	Labelled func(any) calibration.Labelled
	// Answer takes a *pipeline.Result.
	Answer func(any) estimate.Answer
	// Calibration takes a *pipeline.Calibration.
	Calibration func(any) *calibration.Calibration
)
