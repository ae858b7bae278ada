package pipeline

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/detector"
	"slue/internal/cues/keypoints/noise"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

const (
	// Models are compared by the bounds that hold this share of the tuning frames.
	comparedShare = 0.9
	// A rigid set never has a second part round a flipped pose, so its bounds must be this much of the other's or less.
	rigidShare = 0.9
)

// TuneNoise fits an object's Noise to labelled frames, which must then stay out of its calibration. It gates their
// detections again, so the object may have other Scales and Offsets than those that they were observed with.
func TuneNoise(object *detector.Object, frames []Labelled) (*detector.Noise, error) {
	var again []Labelled
	for _, f := range frames {
		if f.detection.Pixels != nil && !f.Unmatched {
			again = append(again, Labelled{Observation: gate(object, f.Camera, f.detection), Truth: f.Truth})
		}
	}
	passed, err := enoughToTune(again)
	if err != nil {
		return nil, err
	}
	var seen []*noise.Errors
	var truths []uncertainty.Pose
	for _, f := range passed {
		seen = append(seen, f.errors)
		truths = append(truths, f.FromPinhole(f.Equivalent(f.Truth)))
	}
	prior := noise.Prior(passed[0].detection.Deviations != nil)
	model, err := noise.Tune(seen, truths, prior)
	if err != nil {
		return nil, err
	}
	prior.Rigid = true
	rigid, err := noise.Tune(seen, truths, prior)
	if err == nil && typicalVolume(passed, rigid) < rigidShare*typicalVolume(passed, model) {
		model = rigid
	}
	return new(detector.Noise(model)), nil
}

// typicalVolume is the median volume of the frames' bounds, in position times that in rotation, were they calibrated on themselves.
func typicalVolume(frames []Labelled, model noise.Model) float64 {
	frames = slices.Clone(frames)
	scores := make([]float64, len(frames))
	for i := range frames {
		fit, err := frames[i].errors.Fit(model)
		if err != nil {
			return math.Inf(1)
		}
		frames[i].Fit = fit
		scores[i] = frames[i].Scored().Pose
	}
	slices.Sort(scores)
	margin := stat.Quantile(comparedShare, stat.Empirical, scores, nil)

	volumes := slices.Repeat([]float64{math.Inf(1)}, len(frames))
	for i, f := range frames {
		problem := uncertainty.Problem{K: f.Camera.K, Points: f.Points, Rows: f.Fit.Rows, Level: f.Fit.Least + margin, Centre: &f.Fit.Centre}
		if bound := uncertainty.Solve(context.Background(), problem, uncertainty.Options{}); bound.Status == uncertainty.OK {
			volumes[i] = geom.Volume(bound.Translation) * geom.Volume(bound.Rotation)
		}
	}
	return geom.Median(volumes)
}
