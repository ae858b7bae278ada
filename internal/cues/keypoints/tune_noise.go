package keypoints

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/internal/cues"
	"slue/internal/cues/keypoints/noise"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
)

const (
	// Models are compared by the bounds that hold this share of the tuning frames.
	comparedShare = 0.9
	// A rigid set never has a second part round a flipped pose, so its bounds must be this much of the other's or less.
	rigidShare = 0.9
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
	if err == nil && c.typicalVolume(trials, rigid) < rigidShare*c.typicalVolume(trials, model) {
		model = rigid
	}
	return model, nil
}

// typicalVolume is the median volume of the trials' bounds, in position times that in rotation, were they calibrated on themselves.
func (c *Cue) typicalVolume(trials []trial, model noise.Model) float64 {
	var fits []*fitset.Fit
	var scores []float64
	for _, t := range trials {
		fit, err := t.errors.Fit(model)
		if err != nil {
			return math.Inf(1)
		}
		fits = append(fits, fit)
		scores = append(scores, fit.Score(symmetry.Cheapest(c.object.Symmetries, t.Truth, fit.Rows)))
	}
	slices.Sort(scores)
	margin := stat.Quantile(comparedShare, stat.Empirical, scores, nil)

	volumes := slices.Repeat([]float64{math.Inf(1)}, len(fits))
	for i, fit := range fits {
		problem := uncertainty.Problem{Points: c.object.Keypoints, Rows: fit.Rows, Level: fit.Least + margin, Centre: &fit.Centre}
		if bound := uncertainty.Solve(context.Background(), problem, uncertainty.Options{}); bound.Status == uncertainty.OK {
			volumes[i] = geom.Volume(bound.Translation) * geom.Volume(bound.Rotation)
		}
	}
	return geom.Median(volumes)
}
