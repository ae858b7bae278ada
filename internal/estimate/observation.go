package estimate

import (
	"fmt"
	"image"
	"math"
	"time"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/estimate/mirror"
	"slue/internal/estimate/smear"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Observation is what a capture shows of one instance, before any calibration is applied. Its poses are relative to
// the pinhole.
type Observation struct {
	Object *object.Object
	// These three are the capture's.
	Header    wire.Header
	Fixed     capture.Fixed
	Unstamped bool
	// Opens marks the object's first observation in a recording.
	Opens bool

	// Status is OK if it passed the gate, and TooFewKeypoints if the gate refused it.
	Status uncertainty.Status
	Reason string

	// These are set once the seed has run. Points are the object's keypoints, in the equivalent that is observed.
	Camera     *camera.Camera
	Size       image.Point
	Points     []geom.Vec
	Confidence float64
	Keypoints  cues.Keypoints
	Terms      []cues.Term
	Lapses     Lapses
	// Fit is the sum of the terms' costs. It is set if the observation passed.
	Fit *fitset.Fit
	// Join is nil unless the model joins images, and TF placed this one.
	Join *Join
	// Smear is set if it passed, too.
	Smear smear.Smear

	// Instance tells several of one object apart. It counts from 0, and holds for as long as each is tracked.
	Instance int
	// Further says that the observation before this one is of the same object in the same capture.
	Further bool
	// Tracked says that it was found from the capture before.
	Tracked bool
	// Carrying is zero unless it was carried.
	Carrying cues.Carrying
	// Overruled says that some start in its capture passed the seed's gate, and was then refused.
	Overruled bool
	// Mirror is what a look at the mirrored image showed. Most captures get none.
	Mirror mirror.Look
	Recent Recent
	Times  Times
}

// Times is how long each stage took.
type Times struct{ Decode, Detect, Fit, Solve time.Duration }

func (o *Observation) refuse(status uncertainty.Status, reason string) {
	o.Status = status
	o.Reason = reason
}

// fail takes what a panic gave.
func (o *Observation) fail(fault any) {
	o.refuse(uncertainty.Failed, fmt.Sprint("internal error: ", fault))
}

// Cues names those that gave a term.
func (o *Observation) Cues() (names []string) {
	for _, term := range o.Terms {
		names = append(names, term.Cue())
	}
	return names
}

// Term is that of one cue, or nil.
func (o *Observation) Term(cue string) cues.Term {
	for _, term := range o.Terms {
		if term != nil && term.Cue() == cue {
			return term
		}
	}
	return nil
}

// FromPinhole takes a pose in the image's TF frame to the pinhole's.
func (o *Observation) FromPinhole(pose geom.Pose) geom.Pose {
	return geom.Pose{R: pose.R, T: geom.Sub(pose.T, o.Camera.Origin)}
}

// Sample compares an observation that passed the gate with the true pose, which is in the image's TF frame. Of a
// symmetric object, it takes the Equivalent.
func (o *Observation) Sample(truth geom.Pose) conformal.Sample {
	truth = o.FromPinhole(o.Equivalent(truth))
	mahalanobis := func(centre geom.Pose, covariance [36]float64) float64 {
		e := geom.Offset(centre, truth)
		return geom.SquaredDistance(covariance[:], e[:])
	}
	k := &o.Keypoints
	s := conformal.Sample{
		Weights: k.Weights, Pixels: k.Pixels, Errors: k.Errors(o.Camera.K, o.Points, truth),
		Mahalanobis: mahalanobis(k.Centre, k.Covariance), Pose: math.Inf(1), Tracked: o.Tracked,
	}
	// A user of package pipeline may build an observation for boxes alone.
	if o.Fit != nil {
		s.Pose = o.Fit.Score(truth)
		s.FitMahalanobis = mahalanobis(o.Fit.Centre, o.Fit.Covariance())
	}
	return s
}
