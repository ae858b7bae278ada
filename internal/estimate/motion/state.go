// Package motion takes an object's answers, which are for the moments of past images, to its state at any time.
//
// A Basis says how the state earns its probability:
//
//	Filtered   a Kalman filter, whose predictions were scored on labelled flights; or were not, and then earn nothing
//	Limited    past bounds, grown by what the user's limits allow
//
// All is in the TF frame of the answers, and of the object's origin. Times are by the images' clock. Offsets (d, ρ) and
// shapes are those of package uncertainty.
package motion

import (
	"fmt"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/object"
)

// Horizon is the oldest evidence that a state may rest on and keep its probability. Stored scores depend on it.
const Horizon = time.Second

// Status says whether there is a state.
type Status uint8

const (
	// Known has a pose and a bound, though perhaps no probability.
	Known Status = iota
	// Unseen has had no evidence, or none for a long time.
	Unseen
	// OutOfReach is for a time that is no longer remembered.
	OutOfReach
)

// Earned says where a state's probability comes from.
type Earned uint8

const (
	Unearned Earned = iota
	Learnt
	Stated
)

// State is one instance at one time.
type State struct {
	Status Status
	// Reason says why it is not Known, or why its probability is 0.
	Reason   string
	Instance int

	Centre                geom.Pose
	Shape                 [36]float64
	Translation, Rotation geom.Mat
	MaxAngle              float64
	Velocity              geom.Vec
	VelocityShape         geom.Mat
	// Probability is that all those bounds hold at once, for some equivalent of a symmetric object. If Window is not
	// zero, it is that they do so throughout that many seconds.
	Probability, Window float64
	Basis               Earned
	// Age is the time since the last image that showed it.
	Age time.Duration

	// Spin is the angular velocity. Neither it nor the covariances, which are for other filters, carry a promise.
	Spin                        geom.Vec
	Covariance, TwistCovariance [36]float64
}

// doubt withdraws the promise, unless the reason is empty.
func (s *State) doubt(reason string) {
	if reason == "" {
		return
	}
	if s.Reason != "" {
		s.Reason += "; "
	}
	s.Reason += reason
	s.Probability = 0
}

func (s *State) checkAge() {
	if s.Age > Horizon {
		s.doubt(fmt.Sprintf("the object was last seen %.2f s before, which is past the horizon of %g s", s.Age.Seconds(), Horizon.Seconds()))
	}
}

// A Moment is what one usable image showed of an object.
type Moment struct {
	Stamp time.Duration
	// Frame names the fixed TF frame. It is empty if that is the camera's own.
	Frame string
	// Evidence has an entry for each instance that passed the gate.
	Evidence []Evidence
}

// Evidence is one instance in one image.
type Evidence struct {
	Instance int
	// Combination names the kinds of evidence that it sums.
	Combination string
	// Covariance is that of the Centre's (d, ρ), before any calibration.
	Centre     geom.Pose
	Covariance [36]float64
	// Camera is where TF places that. It is nil if TF has no part.
	Camera *geom.Vec
	// Doubt says why the image is outside what was calibrated, if it is.
	Doubt string
	// Anchor is nil unless the basis asks for one, and the image has a bound.
	Anchor *Anchor
}

// A Basis is a way to earn the state.
type Basis interface {
	// Start gives a Follower that remembers nothing.
	Start(*object.Object) Follower
}

// A Follower takes an object's moments, with rising stamps. Its memory does not grow.
type Follower interface {
	// Add gives a forecast for each instance that is remembered, in their order. Later moments do not change them.
	Add(Moment) []Forecast
}

// A Forecast is an instance's state at any time from its moment on.
type Forecast interface {
	At(stamp time.Duration) State
}

const (
	// forgetAfter is when an instance that is not seen is dropped.
	forgetAfter = 5 * time.Second
	// farthest keeps the numbers of an absurd prediction finite.
	farthest = time.Minute
)

// lingering is a doubt that outlasts its image, since the next few states still lean on that.
type lingering struct {
	reason string
	left   int
}

func (l *lingering) add(doubt string) {
	const images = 3
	if doubt != "" {
		*l = lingering{reason: doubt, left: images}
	} else if l.left--; l.left <= 0 {
		*l = lingering{}
	}
}
