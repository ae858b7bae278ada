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

// Detector runs one object's networks.
type Detector struct{ inner *network.Detector }

// Detection has an entry for each of the object's keypoints in Pixels, in Confidences, which are from 0 to 1, and from
// some networks in Deviations. Zoom is the image's pixels per pixel of the last network's input.
type Detection network.Detection

// MeanConfidence tells a right detection from a coherently wrong one.
func (d Detection) MeanConfidence() float64 { return network.Detection(d).MeanConfidence() }

// Instance is one of the object in a frame.
type Instance struct {
	Detection
	// ID counts from 0, and holds for as long as the instance is tracked.
	ID int
	// Tracked says that it was found from its window in the frame before.
	Tracked bool
}

// Effort is how far to search for more instances while all the known ones are held.
type Effort int

// A Glance leaves out three quarters of a Sweep's work.
const (
	Hold   = Effort(cues.Hold)
	Glance = Effort(cues.Glance)
	Sweep  = Effort(cues.Sweep)
)

// A Sight is one frame, with what finders have seen in it. Detectors that share a finder run it on a Sight only once.
// It is safe for concurrent use.
type Sight network.Scans

// NewSight has seen nothing yet.
func NewSight(frame Image) *Sight { return (*Sight)(network.NewScans(frame)) }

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
		inner = append(inner, o.inside())
	}
	loaded, err := network.Load(inner, onnx.Options(options))
	for _, d := range loaded {
		all = append(all, &Detector{d})
	}
	return all, err
}

// Close frees the networks.
func (d *Detector) Close() error { return d.inner.Close() }

// Detect finds the keypoints of one instance. Without the object, they come with low confidences.
func (d *Detector) Detect(frame Image) (Detection, error) {
	found, err := d.inner.Detect(frame)
	return Detection(found), err
}

// Follow is Detect for the frame after last in a video. It looks first where the object was, and searches only if
// the refiner is not sure of it there. tracked says that the answer came from that first look.
//
// Tracked keypoints have other errors than those of a search, so they need a calibration that was made this way.
func (d *Detector) Follow(frame Image, last Detection) (found Detection, tracked bool, err error) {
	inner, tracked, err := d.inner.Follow(frame, network.Detection(last))
	return Detection(inner), tracked, err
}

// Find gives the instances in a frame by rising id, up to the object's Instances. There is always one, with low
// confidences if the object is absent. held are those of the frame before, and are nil for a still.
func (d *Detector) Find(s *Sight, held []Instance, effort Effort) (all []Instance, err error) {
	var last []network.Instance
	for _, i := range held {
		last = append(last, network.Instance{Detection: network.Detection(i.Detection), ID: i.ID, Tracked: i.Tracked})
	}
	found, err := d.inner.Find((*network.Scans)(s), last, cues.Effort(effort))
	for _, i := range found {
		all = append(all, Instance{Detection: Detection(i.Detection), ID: i.ID, Tracked: i.Tracked})
	}
	return all, err
}
