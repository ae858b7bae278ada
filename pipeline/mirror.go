package pipeline

import (
	"math"

	"slue/detector"
	"slue/internal/estimate/mirror"
	"slue/uncertainty"
)

// lookInMirror compares an observation that passed the gate with one of the flipped image.
func (p *Pipeline) lookInMirror(image detector.Image, given *Observation) mirror.Look {
	image.RGB = mirror.Flip(image.RGB, image.Width)
	detection, err := p.detector.Detect(image)
	if err != nil {
		return mirror.Unclear
	}
	flipped := gate(p.object, given.Camera, detection)
	return mirror.Compare(given.quality(), flipped.quality())
}

func (o *Observation) quality() mirror.Quality {
	if o.Status != uncertainty.OK {
		return mirror.Quality{Confidence: o.Confidence, Misfit: math.Inf(1)}
	}
	return mirror.Quality{Confidence: o.Confidence, Misfit: o.Misfit}
}

func mirrorWarning(frames []Labelled) string {
	var tally mirror.Tally
	for _, f := range frames {
		tally.Add(f.Mirror)
	}
	return tally.Warning()
}
