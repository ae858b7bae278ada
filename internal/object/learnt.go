package object

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"slue/internal/ground/geom"
)

// Learnt names the weights that were learnt from a user's frames, and knows those frames again. A calibration stores it.
type Learnt struct {
	// These are files beside the calibration. Finder is empty if the folder's own still runs.
	Finder  string `json:"finder,omitempty"`
	Refiner string `json:"refiner" required:""`
	// Images has a digest of each image that taught, and of each of their neighbours, in rising order.
	Images []string `json:"taught_by" required:""`
	// Views tell those that taught from their like in another file, whose pixels differ.
	Views []View `json:"views"`
	// SharedError is what the weights took over from the error of slue label's labels, over their own error.
	SharedError float64 `json:"shared_error,omitempty"`
}

// A View is a label, and the mean grey of each cell of its image.
type View struct {
	// Turn is a rotation vector.
	Turn  geom.Vec `json:"turn" required:""`
	Place geom.Vec `json:"place_m" required:""`
	// Look is in hexadecimal.
	Look string `json:"look" required:""`
}

// WeightsName is that of the file which holds these learnt weights.
func WeightsName(weights []byte) string {
	sum := sha256.Sum256(weights)
	return fmt.Sprintf("learnt-%x.onnx", sum[:8])
}

// WithLearnt is a copy of a folder's object that runs learnt weights. A nil finder keeps the folder's.
func (o *Object) WithLearnt(record Learnt, finder, refiner []byte) *Object {
	const mark = " learnt"
	learnt := *o
	learnt.Learnt = &record
	learnt.networks, _, _ = strings.Cut(o.networks, mark)
	learnt.networks += mark
	replace := func(own *Network, weights []byte) *Network {
		learnt.networks += fmt.Sprintf(" %x", sha256.Sum256(weights))
		return &Network{File: WeightsName(weights), Input: own.Input, Output: own.Output, Weights: weights}
	}
	if finder != nil {
		learnt.Finder = replace(o.Finder, finder)
		record.Finder = learnt.Finder.File
	}
	learnt.Refiner = replace(o.Refiner, refiner)
	record.Refiner = learnt.Refiner.File
	learnt.Fingerprint = learnt.TunedDigest()
	return &learnt
}
