package estimate

import (
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// A PoseSet is a kind of set that is built round an observation, and then bounded. A calibration's mode chooses it.
type PoseSet interface {
	// Problem is the set of an observation that passed the gate, relative to the pinhole.
	Problem(*Observation, *conformal.Level) uncertainty.Problem
	// Centre is the pose that is published.
	Centre(*Observation) geom.Pose
	// Covariance is the one about the centre, not yet calibrated. CovarianceScale calibrates it.
	Covariance(*Observation) [36]float64
	CovarianceScale(*conformal.Level) float64
	// Scores are a sample's for the set, and for the covariance.
	Scores(conformal.Sample, conformal.Settings) (set, covariance float64)
	// Foresees reports whether the scores allow for a set that gets this status in place of a bound.
	Foresees(uncertainty.Status) bool
	// Remedy says what to do if many get no bound.
	Remedy() string
}

// PoseSetOf is the kind that a mode calibrates.
func PoseSetOf(mode conformal.Mode) PoseSet {
	if mode == conformal.Fit {
		return FitSet{}
	}
	return Boxes{}
}

// FitSet is the poses that cost little more than the best one, under the sum of the terms.
type FitSet struct{}

// Problem has the boxes too, though they play no part in the bound.
func (FitSet) Problem(o *Observation, level *conformal.Level) uncertainty.Problem {
	p := Boxes{}.Problem(o, level)
	p.Rows = o.Fit.Rows
	p.Level = o.Fit.Least + level.Margin
	p.Centre = &o.Fit.Centre
	return p
}

func (FitSet) Centre(o *Observation) geom.Pose                { return o.Fit.Centre }
func (FitSet) Covariance(o *Observation) [36]float64          { return o.Fit.Covariance() }
func (FitSet) CovarianceScale(level *conformal.Level) float64 { return level.FitCovarianceScale }

func (FitSet) Scores(s conformal.Sample, _ conformal.Settings) (set, covariance float64) {
	return s.Pose, s.FitMahalanobis
}

func (FitSet) Foresees(uncertainty.Status) bool { return false }
func (FitSet) Remedy() string                   { return "check the labels and the keypoints" }

// Boxes is the poses that put each keypoint within its radius.
type Boxes struct{}

func (Boxes) Problem(o *Observation, level *conformal.Level) uncertainty.Problem {
	k := &o.Keypoints
	return uncertainty.Problem{K: o.Camera.K, Points: o.Points, Pixels: k.Pixels, Radii: level.Radii(k.Weights), Centre: &k.Centre}
}

func (Boxes) Centre(o *Observation) geom.Pose                { return o.Keypoints.Centre }
func (Boxes) Covariance(o *Observation) [36]float64          { return o.Keypoints.Covariance }
func (Boxes) CovarianceScale(level *conformal.Level) float64 { return level.CovarianceScale }

// Scores gives the worst keypoint's for the set.
func (Boxes) Scores(s conformal.Sample, settings conformal.Settings) (set, covariance float64) {
	for i := range s.Weights {
		set = max(set, settings.Score(s, i))
	}
	return set, s.Mahalanobis
}

// Foresees is true of boxes that are too wide, or too few.
func (Boxes) Foresees(status uncertainty.Status) bool { return status != uncertainty.Failed }

func (Boxes) Remedy() string {
	return "raise alpha, tighten the gate, or calibrate with --mode fit, which bounds every frame that passes"
}
