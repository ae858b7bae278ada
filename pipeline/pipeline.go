// Package pipeline is the one path from a frame to a result, which the node, replay, calibration and evaluation
// all take. It has two halves, so that calibration sees exactly what the node does:
//
//	Observe:  image -> keypoints -> ideal pixels -> gate -> weights and cost    (needs no calibration)
//	Bound:    calibrated level -> pose set -> verified ellipsoid
//
// Lengths are metres. Other conventions are those of package uncertainty.
package pipeline

import (
	"fmt"
	"strings"
	"time"

	"slue/detector"
	"slue/internal/parts/mirror"
	"slue/uncertainty"
)

// Pipeline observes one object. It is not safe for concurrent use.
type Pipeline struct {
	object   *detector.Object
	detector *detector.Detector
	mirror   mirror.Schedule
	last     *track // nil unless Track holds the object
}

// New loads the object's networks.
func New(object *detector.Object, options detector.Options) (*Pipeline, error) {
	d, err := detector.New(object, options)
	if err != nil {
		return nil, err
	}
	return &Pipeline{object: object, detector: d}, nil
}

// Close frees the networks.
func (p *Pipeline) Close() error { return p.detector.Close() }

// Times is how long each stage took.
type Times struct{ Decode, Detect, Fit, Solve time.Duration }

// Observe never fails: a bad frame gives a status and a reason. It also returns the image, if that could be decoded.
// Its answer does not depend on earlier frames.
func (p *Pipeline) Observe(f Frame) (o Observation, image detector.Image) {
	return p.observe(f, p.search)
}

func (p *Pipeline) search(image detector.Image) (found detector.Detection, tracked bool, err error) {
	found, err = p.detector.Detect(image)
	return found, false, err
}

func (p *Pipeline) observe(f Frame, detect func(detector.Image) (detector.Detection, bool, error)) (o Observation, image detector.Image) {
	times, mark := Times{Decode: f.decodedIn}, time.Now()
	lap := func(stage *time.Duration) {
		*stage += time.Since(mark)
		mark = time.Now()
	}
	defer func() {
		if fault := recover(); fault != nil {
			o = Observation{Status: uncertainty.Failed, Reason: fmt.Sprint("internal error: ", fault)}
		}
		o.Times = times
	}()

	image, err := f.usableImage()
	lap(&times.Decode)
	if err != nil {
		return Observation{Status: uncertainty.Invalid, Reason: strings.ReplaceAll(err.Error(), "\n", "; ")}, image
	}
	detection, tracked, err := detect(image)
	lap(&times.Detect)
	if err != nil {
		return Observation{Status: uncertainty.Failed, Reason: err.Error()}, image
	}
	o = gate(p.object, f.Camera, detection)
	o.Tracked = tracked
	lap(&times.Fit)
	if o.Status == uncertainty.OK && p.mirror.Due() {
		o.Mirror = p.lookInMirror(image, &o)
		p.mirror.Saw(o.Mirror)
		lap(&times.Detect)
	}
	return o, image
}
