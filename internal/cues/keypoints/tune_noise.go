package keypoints

import (
	"math"

	"slue/internal/cues"
	"slue/internal/cues/keypoints/noise"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// TuneNoise fits a noise model of each kind under the present Scales and Offsets, and gives the better.
func (c *Cue) TuneNoise(examples []cues.Example) (noise.Model, error) {
	trials := c.trials(examples)
	if err := checkEnough(len(trials)); err != nil {
		return noise.Model{}, err
	}
	var labelled []noise.Labelled
	for _, t := range trials {
		labelled = append(labelled, noise.Labelled{Errors: t.errors, Truth: t.Truth})
	}
	prior := noise.Prior(trials[0].detection.Deviations != nil)
	model, err := noise.Tune(labelled, prior)
	if err != nil {
		return noise.Model{}, err
	}
	prior.Rigid = true
	rigid, err := noise.Tune(labelled, prior)
	if err == nil && c.typicalVolume(trials, rigid) < cues.RigidShare*c.typicalVolume(trials, model) {
		model = rigid
	}
	return model, nil
}

func (c *Cue) typicalVolume(trials []trial, model noise.Model) float64 {
	var fits []*fitset.Fit
	var truths []geom.Pose
	for _, t := range trials {
		fit, err := t.errors.Fit(model)
		if err != nil {
			return math.Inf(1)
		}
		fits, truths = append(fits, fit), append(truths, t.Truth)
	}
	return cues.TypicalVolume(c.object, fits, truths)
}
