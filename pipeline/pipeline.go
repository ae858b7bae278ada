// Package pipeline is the one path from a frame to a result, which the node, replay, calibration and evaluation
// all take. It has two halves, so that calibration sees exactly what the node does:
//
//	Observe:  image -> keypoints -> ideal pixels -> gate -> weights and cost    (needs no calibration)
//	Bound:    calibrated level -> pose set -> verified ellipsoid
//
// Lengths are metres. Other conventions are those of package uncertainty.
package pipeline

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"slue/camera"
	"slue/detector"
	"slue/internal/parts/mirror"
	"slue/uncertainty"
)

// Frame is one image and its camera.
type Frame struct {
	// Decode is called once, by whoever processes the frame, so a dropped frame costs nothing.
	Decode func() (detector.Image, error)
	Camera *camera.Camera
	// Fault is why the frame cannot be used, if that is already known.
	Fault error
}

// Pipeline observes one object. It is not safe for concurrent use.
type Pipeline struct {
	object   *detector.Object
	detector *detector.Detector
	mirror   mirror.Schedule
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
func (p *Pipeline) Observe(f Frame) (o Observation, image detector.Image) {
	var times Times
	mark := time.Now()
	lap := func(stage *time.Duration) { *stage, mark = time.Since(mark), time.Now() }
	defer func() {
		if fault := recover(); fault != nil {
			o = Observation{Status: uncertainty.Failed, Reason: fmt.Sprint("internal error: ", fault)}
		}
		o.Times = times
	}()

	var err error
	if f.Decode != nil {
		image, err = f.Decode()
	}
	switch {
	case f.Fault != nil:
		err = errors.Join(f.Fault, err)
	case err == nil && f.Camera == nil:
		err = camera.ErrUncalibrated
	case err == nil:
		err = f.Camera.CheckSize(image.Width, image.Height)
	}
	lap(&times.Decode)
	if err != nil {
		return Observation{Status: uncertainty.Invalid, Reason: strings.ReplaceAll(err.Error(), "\n", "; ")}, image
	}
	detection, err := p.detector.Detect(image)
	lap(&times.Detect)
	if err != nil {
		return Observation{Status: uncertainty.Failed, Reason: err.Error()}, image
	}
	o = gate(p.object, f.Camera, detection)
	lap(&times.Fit)
	if o.Status == uncertainty.OK && p.mirror.Due() {
		o.Mirror = p.lookInMirror(image, &o)
		p.mirror.Saw(o.Mirror)
		times.Detect += time.Since(mark)
	}
	return o, image
}
