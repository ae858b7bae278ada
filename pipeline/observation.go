package pipeline

import (
	"time"

	"slue/camera"
	"slue/internal/estimate"
	"slue/internal/estimate/mirror"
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

	// origin has all that these fields leave out.
	origin estimate.Observation
}

// Times is how long each stage took.
type Times struct{ Decode, Detect, Fit, Solve time.Duration }

// FromPinhole takes a pose in the image's frame to the pinhole's, in which Centre is.
func (o *Observation) FromPinhole(pose uncertainty.Pose) uncertainty.Pose {
	return o.inside().FromPinhole(pose)
}

// Problem gives an observation that passed the gate its radii, and its fit set if the level has one.
func (o *Observation) Problem(level *conformal.Level) uncertainty.Problem {
	return o.promise(level).Set.Problem(o.inside(), level)
}

// promise tells the kind of set from a level, which does not name its mode.
func (o *Observation) promise(level *conformal.Level) estimate.Promise {
	if o.Fit != nil && level != nil && level.Margin > 0 {
		return estimate.Promise{Level: level, Set: estimate.FitSet{}}
	}
	return estimate.Promise{Level: level, Set: estimate.Boxes{}}
}

// Sample compares an observation that passed the gate with the true pose, which is in the image's frame. Of a
// symmetric object, it takes the Equivalent.
func (o *Observation) Sample(truth uncertainty.Pose) conformal.Sample {
	return o.inside().Sample(truth)
}

// Equivalent is the pose that an observation is scored against: of those that the object's symmetries make of a
// true pose, the one that costs least. Both are in the image's frame.
func (o *Observation) Equivalent(truth uncertainty.Pose) uncertainty.Pose {
	return o.inside().Equivalent(truth)
}

// Nearest restates an observation of a symmetric object in the equivalent whose rotation is nearest to this one.
//
// Its sets hold the equivalents of the poses that they held, so no calibration is touched.
func (o Observation) Nearest(rotation [9]float64) Observation {
	return observationOf(o.inside().Nearest(rotation))
}
