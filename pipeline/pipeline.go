// Package pipeline is the one path from a frame to a result, which the node, replay, calibration and evaluation
// all take. It has two halves, so that calibration sees exactly what the node does:
//
//	Observe:  image -> keypoints -> ideal pixels -> gate -> weights and cost    (needs no calibration)
//	Bound:    calibrated level -> pose set -> verified ellipsoid
//
// Lengths are metres. Other conventions are those of package uncertainty.
package pipeline

import (
	"time"

	"slue/detector"
	"slue/internal/estimate/mirror"
	"slue/uncertainty"
)

// Pipeline observes one object. It is not safe for concurrent use.
type Pipeline struct {
	object   *detector.Object
	detector *detector.Detector
	mirror   mirror.Schedule
	last     *memory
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
// Its answer does not depend on earlier frames. Of several instances it gives the first; a Group gives them all.
func (p *Pipeline) Observe(f Frame) (o Observation, image detector.Image) {
	seen, image := Group{p}.Observe(f, nil)
	return seen[0][0], image
}

// observe gives the instances that pass the gate, or else the likeliest that does not.
func (p *Pipeline) observe(f Frame, image detector.Image, sight *detector.Sight, last *memory) (seen []Observation) {
	var times Times
	mark := time.Now()
	lap := func(stage *time.Duration) {
		*stage += time.Since(mark)
		mark = time.Now()
	}
	defer func() {
		if fault := recover(); fault != nil {
			seen = []Observation{internalError(fault)}
		}
		for i := range seen {
			seen[i].Times = times
		}
	}()

	held, effort := last.plan()
	instances, err := p.detector.Find(sight, held, effort)
	lap(&times.Detect)
	if err != nil {
		return []Observation{{Status: uncertainty.Failed, Reason: err.Error()}}
	}
	var refusal Observation
	for _, instance := range instances {
		o := gate(p.object, f.Camera, instance.Detection)
		o.Tracked = instance.Tracked
		if o.Status == uncertainty.OK {
			o.Instance = instance.ID
			seen = append(seen, o)
		} else if o.Confidence >= refusal.Confidence {
			refusal = o
		}
	}
	lap(&times.Fit)
	if seen == nil {
		return []Observation{refusal}
	}
	// Of several, the search of the flipped image might find another.
	if len(seen) == 1 && p.mirror.Due() {
		seen[0].Mirror = p.lookInMirror(image, &seen[0])
		p.mirror.Saw(seen[0].Mirror)
		lap(&times.Detect)
	}
	return seen
}
