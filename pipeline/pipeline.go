// Package pipeline is the one path from a frame to a result, which the node, replay, calibration and evaluation
// all take. It has two halves, so that calibration sees exactly what the node does:
//
//	Observe:  image -> keypoints -> ideal pixels -> gate -> centre and weights    (needs no calibration)
//	Bound:    weights -> radii -> verified ellipsoid
//
// Lengths are metres. Other conventions are those of package uncertainty.
package pipeline

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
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
}

// New loads the object's networks.
func New(object *detector.Object, options detector.Options) (*Pipeline, error) {
	d, err := detector.New(object, options)
	if err != nil {
		return nil, err
	}
	return &Pipeline{object, d}, nil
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
	if lap(&times.Decode); err != nil {
		return Observation{Status: uncertainty.Invalid, Reason: strings.ReplaceAll(err.Error(), "\n", "; ")}, image
	}
	detection, err := p.detector.Detect(image)
	if lap(&times.Detect); err != nil {
		return Observation{Status: uncertainty.Failed, Reason: err.Error()}, image
	}
	o = gate(p.object, f.Camera, detection)
	lap(&times.Fit)
	return o, image
}

// Result is the answer for one frame. Its centre is in the image's frame.
type Result struct {
	uncertainty.Bound
	Observation *Observation
	// Radii, Discs and Probability are set if the frame passed the gate.
	Radii       []float64
	Discs       bool
	Probability float64
	// Covariance is the calibrated one, over (d, ρ).
	Covariance [36]float64
	Times      Times
}

// Bound gives an observation its radii and solves for the ellipsoid. The level's norm overrides that of the options.
func (o *Observation) Bound(ctx context.Context, level *conformal.Level, options uncertainty.Options) Result {
	r := Result{Bound: uncertainty.Bound{Status: o.Status, Reason: o.Reason}, Observation: o, Times: o.Times}
	if o.Status != uncertainty.OK {
		return r
	}
	start, problem := time.Now(), o.Problem(level)
	r.Radii, r.Discs, r.Probability, options.Discs = problem.Radii, level.Discs, level.Probability, level.Discs
	r.Bound = uncertainty.Solve(ctx, problem, options)
	r.Centre = uncertainty.Pose{R: o.Centre.R, T: geom.Add(o.Centre.T, o.Camera.Origin)}
	for i, x := range o.Covariance {
		r.Covariance[i] = level.CovarianceScale * x
	}
	r.Times.Solve = time.Since(start)
	return r
}
