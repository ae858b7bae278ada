// Package pipeline takes a frame to a result, with the same estimator as the node and the commands. It has two halves,
// so that calibration sees exactly what the node does:
//
//	Observe:  image -> keypoints -> ideal pixels -> gate -> weights and cost    (needs no calibration)
//	Bound:    calibrated level -> pose set -> verified ellipsoid
//
// Lengths are metres. Other conventions are those of package uncertainty.
package pipeline

import (
	"errors"
	"time"

	"slue/camera"
	"slue/detector"
	"slue/internal/bridge"
	"slue/internal/capture"
	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
	"slue/internal/ground/onnx"
	"slue/internal/ground/wire"
)

// Frame is one image and its camera.
type Frame struct {
	// Decode is called once, by whoever processes the frame, so a dropped frame costs nothing.
	Decode func() (detector.Image, error)
	Camera *camera.Camera
	// Fault is why the frame cannot be used, if that is already known.
	Fault error
	// Stamp is when the image was taken. Only Track reads it.
	Stamp time.Duration

	decodedIn time.Duration
}

func (f Frame) capture() capture.Capture {
	return capture.Capture{Header: wire.Header{Stamp: wire.TimeOf(f.Stamp)}, Decode: f.Decode, Camera: f.Camera, Fault: f.Fault, DecodedIn: f.decodedIn}
}

// Decoded is the frame with its decoding done, so that one core can do that while another detects.
func (f Frame) Decoded() (decoded Frame) {
	c := f.capture().Decoded()
	f.Decode = c.Decode
	f.decodedIn = c.DecodedIn
	return f
}

// Pipeline observes one object. It is not safe for concurrent use.
type Pipeline struct {
	object  *detector.Object
	tracker *estimate.Tracker
}

// New loads the object's networks.
func New(object *detector.Object, options detector.Options) (*Pipeline, error) {
	g, err := NewGroup([]*detector.Object{object}, options)
	if err != nil {
		return nil, err
	}
	return g[0], nil
}

// Close frees the networks.
func (p *Pipeline) Close() error { return p.tracker.Close() }

// Observe never fails: a bad frame gives a status and a reason. It also returns the image, if that could be decoded.
// Its answer does not depend on earlier frames. Of several instances it gives the first; a Group gives them all.
func (p *Pipeline) Observe(f Frame) (o Observation, image detector.Image) {
	all, image := Group{p}.Observe(f, nil)
	return all[0][0], image
}

// Track is Observe for the frames of a video, in their order. While the object is held, it looks where the object was
// and skips the search. It starts afresh after a frame that does not pass the gate, a gap, or a jump back in time.
//
// Use it only with a calibration whose Tracks is true. Any other refuses its tracked frames.
func (p *Pipeline) Track(f Frame) (Observation, detector.Image) {
	all, image := Group{p}.Observe(f, []bool{true})
	return all[0][0], image
}

// Group observes several objects in the same frames. Each gets the answers that it would get alone.
type Group []*Pipeline

// NewGroup loads the objects' networks. A finder that several share is loaded once, and runs once on a frame.
func NewGroup(objects []*detector.Object, options detector.Options) (g Group, err error) {
	var models []estimate.Model
	for _, o := range objects {
		models = append(models, modelOf(o))
	}
	e, err := estimate.New(models, onnx.Options(options))
	if err != nil {
		return nil, err
	}
	for i, t := range e.Trackers {
		t.AsFound = true
		g = append(g, &Pipeline{object: objects[i], tracker: t})
	}
	return g, nil
}

func modelOf(o *detector.Object) estimate.Model { return estimate.KeypointsModel(bridge.Object(o)) }

// Close frees the networks.
func (g Group) Close() (err error) {
	for _, p := range g {
		err = errors.Join(err, p.Close())
	}
	return err
}

// Observe gives, for each object, an observation of each instance that passes the gate, or else one that says why
// there is none. It tracks the objects for which track is true, as Track does; nil means none. It also returns the
// image, if that could be decoded.
func (g Group) Observe(f Frame, track []bool) ([][]Observation, detector.Image) {
	var e estimate.Estimator
	for i, p := range g {
		p.tracker.Tracks = track != nil && track[i]
		// The object may have been changed since the last frame.
		*p.tracker.Object = *bridge.Object(p.object)
		*p.tracker.Keypoints() = *keypoints.Of(p.tracker.Object)
		e.Trackers = append(e.Trackers, p.tracker)
	}
	observed := e.Observe(f.capture())
	all := make([][]Observation, len(g))
	i := -1
	for _, o := range observed.Observations {
		if !o.Further {
			i++
		}
		all[i] = append(all[i], observationOf(o))
	}
	return all, observed.Image
}
