package pipeline

import (
	"math"

	"slue/camera"
	"slue/detector"
	"slue/internal/cues/keypoints/noise"
	"slue/internal/estimate/mirror"
	"slue/internal/ground/geom"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Observation is what a frame shows before any calibration is applied.
type Observation struct {
	// Status is OK if the frame passed the gate, and TooFewKeypoints if the gate refused it.
	Status uncertainty.Status
	Reason string

	// These are set once the detector has run. Pixels are the ideal pinhole's.
	Camera     *camera.Camera
	Points     [][3]float64
	Pixels     [][2]float64
	Confidence float64 // the mean

	// These are set if the frame passed. Weights are zero for dropped keypoints. Centre is relative to the pinhole.
	Weights    []float64
	Centre     uncertainty.Pose
	Covariance [36]float64 // inv(J'J), not yet calibrated
	// Fit is the cost under the object's noise model, relative to the pinhole. Its centre is very near Centre.
	Fit *uncertainty.Fit
	// Misfit is the weighted squared error that the best pose leaves, for each equation beyond six.
	Misfit float64

	// Instance tells several of one object apart. It counts from 0, and holds for as long as each is tracked.
	Instance int
	// Tracked says that the keypoints were found from the last frame's window.
	Tracked bool
	// Mirror is what a look at the mirrored image showed. Most frames get none.
	Mirror mirror.Look
	Times  Times

	detection detector.Detection
	errors    *noise.Errors
	symmetry  *symmetry.Group
}

// FromPinhole takes a pose in the image's frame to the pinhole's, in which Centre is.
func (o *Observation) FromPinhole(pose uncertainty.Pose) uncertainty.Pose {
	return uncertainty.Pose{R: pose.R, T: geom.Sub(pose.T, o.Camera.Origin)}
}

// Problem gives an observation that passed the gate its radii, and its fit set if the level has one.
func (o *Observation) Problem(level *conformal.Level) uncertainty.Problem {
	p := uncertainty.Problem{K: o.Camera.K, Points: o.Points, Pixels: o.Pixels, Radii: level.Radii(o.Weights), Centre: &o.Centre}
	if level.Margin > 0 && o.Fit != nil {
		p.Rows = o.Fit.Rows
		p.Level = o.Fit.Least + level.Margin
		p.Centre = &o.Fit.Centre
	}
	return p
}

// Sample compares an observation that passed the gate with the true pose, which is in the image's frame. Of a
// symmetric object, it takes the Equivalent.
func (o *Observation) Sample(truth uncertainty.Pose) conformal.Sample {
	truth = o.FromPinhole(o.Equivalent(truth))
	mahalanobis := func(centre uncertainty.Pose, covariance [36]float64) float64 {
		e := geom.Offset(centre, truth)
		return geom.Level(covariance[:], e[:])
	}
	s := conformal.Sample{Weights: o.Weights, Pixels: o.Pixels, Mahalanobis: mahalanobis(o.Centre, o.Covariance), Pose: math.Inf(1), Tracked: o.Tracked}
	if o.Fit != nil {
		s.Pose = o.Fit.Score(truth)
		s.FitMahalanobis = mahalanobis(o.Fit.Centre, o.Fit.Covariance())
	}
	for i, point := range o.Points {
		x := geom.Transform(truth, point)
		at := geom.Project(o.Camera.K, x)
		if x[2] <= 0 {
			at[0] = math.Inf(1)
		}
		s.Errors = append(s.Errors, [2]float64{o.Pixels[i][0] - at[0], o.Pixels[i][1] - at[1]})
	}
	return s
}
