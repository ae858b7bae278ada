// Package detector finds an object's keypoints in an image, with the ONNX networks of an object folder.
//
// A finder sees the whole frame, at one size or over a pyramid. If there is a refiner, it then looks closely at
// the windows that the finder proposes. A detector keeps nothing from one frame to the next: Follow and Find are
// handed what was last found.
//
// Pixel centres lie at whole coordinates.
package detector

import (
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/ground/onnx"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

// Image is a struct of Width and Height int, and RGB []byte with no padding between rows.
type Image = picture.Image

// Detector runs one object's networks. Detect finds one instance in a still, Follow finds it in the next frame of a
// video, and Find gives every instance. Close frees the networks.
type Detector = network.Detector

// Detection has Pixels, Confidences and, from some networks, Deviations for each keypoint. Zoom is the image's pixels
// per pixel of the last network's input.
type Detection = network.Detection

// Instance is a Detection with an ID, which holds for as long as it is Tracked.
type Instance = network.Instance

// Effort is how far to search for more instances while all the known ones are held.
type Effort = cues.Effort

// A Glance leaves out three quarters of a Sweep's work.
const (
	Hold   = cues.Hold
	Glance = cues.Glance
	Sweep  = cues.Sweep
)

// A Sight is one frame, with what finders have seen in it. Detectors that share a finder run it on a Sight only once.
// It is safe for concurrent use.
type Sight = network.Scans

// NewSight has seen nothing yet.
func NewSight(frame Image) *Sight { return network.NewScans(frame) }

// Options say how the networks are run. The zero value is one thread on the processor.
type Options struct {
	Threads int
	// Provider is cpu, cuda, tensorrt or openvino. All but cpu need an ONNX Runtime that was built with them.
	Provider string
}

// New loads the networks, and refuses any whose shapes do not fit the object's description.
func New(o *Object, options Options) (*Detector, error) {
	all, err := NewSeveral([]*Object{o}, options)
	if err != nil {
		return nil, err
	}
	return all[0], nil
}

// NewSeveral is New for each object. Those with the same finder share it.
func NewSeveral(objects []*Object, options Options) (all []*Detector, err error) {
	var inner []*object.Object
	for _, o := range objects {
		inner = append(inner, (*object.Object)(o))
	}
	return network.Load(inner, onnx.Options(options))
}
