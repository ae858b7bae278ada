package estimate

import (
	"math"
	"time"

	"slue/internal/cues"
	"slue/internal/estimate/mirror"
)

// checkMirror now and then compares an observation that passed the gate with a start in the flipped image.
func (t *Tracker) checkMirror(shot *cues.Shot, o *Observation) {
	due := t.schedule.Due()
	if !due {
		return
	}
	began := time.Now()
	o.Mirror = t.lookInMirror(shot, mirror.Quality{Confidence: o.Confidence, Misfit: o.Keypoints.Misfit})
	t.schedule.Saw(o.Mirror)
	t.looks.Add(o.Mirror)
	o.Times.Detect += time.Since(began)
}

func (t *Tracker) lookInMirror(shot *cues.Shot, given mirror.Quality) (look mirror.Look) {
	defer func() {
		if fault := recover(); fault != nil {
			look = mirror.Unclear
		}
	}()
	flipped := &cues.Shot{Image: shot.Image, Camera: shot.Camera}
	flipped.Image.RGB = mirror.Flip(shot.Image.RGB, shot.Image.Width)
	start, err := t.seed.Likeliest(flipped)
	if err != nil {
		return mirror.Unclear
	}
	quality := mirror.Quality{Confidence: start.Confidence, Misfit: start.Keypoints.Misfit}
	if start.Refusal != "" {
		quality.Misfit = math.Inf(1)
	}
	return mirror.Compare(given, quality)
}
