// Package bridge lets one released package reach what is behind the types of another, which exports nothing for it.
// The package that owns a type sets its function as it starts.
package bridge

import (
	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/ground/atomicfile"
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
	// ReportFiles takes an *eval.Report or an *eval.Table, and gives what its Write would put in a folder.
	ReportFiles func(report any, folder string) ([]atomicfile.Content, error)
)
