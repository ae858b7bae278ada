package keypoints

import (
	"time"

	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// seed runs an object's networks, and gates what they detect.
type seed struct {
	cue      *Cue
	detector *network.Detector
}

// OpenSeeds loads the networks of each cue's object. A finder that several share is loaded once, and runs once on a shot.
func OpenSeeds(all []*Cue, options onnx.Options) (seeds []cues.Seed, err error) {
	var objects []*object.Object
	for _, c := range all {
		// The search goes on until it finds what the gate will take.
		objects = append(objects, c.object.WithGate(c.MeanConfidence))
	}
	detectors, err := network.Load(objects, options)
	for i, d := range detectors {
		seeds = append(seeds, seed{all[i], d})
	}
	return seeds, err
}

func (s seed) Find(shot *cues.Shot, held []cues.Start, effort cues.Effort) (starts []cues.Start, err error) {
	var last []network.Instance
	for _, start := range held {
		last = append(last, network.Instance{Detection: start.Term.(*term).detection, ID: start.Instance})
	}
	scans := cues.Shared(shot, func() *network.Scans { return network.NewScans(shot.Image) })
	found, err := s.detector.Find(scans, last, effort)
	if err != nil {
		return nil, err
	}
	for _, instance := range found {
		began := time.Now()
		start := s.cue.Gate(shot.Camera, instance.Detection)
		start.Gating = time.Since(began)
		start.Instance = instance.ID
		start.Tracked = instance.Tracked
		starts = append(starts, start)
	}
	return starts, nil
}

func (s seed) Likeliest(shot *cues.Shot) (cues.Start, error) {
	detection, err := s.detector.Detect(shot.Image)
	if err != nil {
		return cues.Start{}, err
	}
	return s.cue.Gate(shot.Camera, detection), nil
}

func (s seed) Close() error { return s.detector.Close() }
