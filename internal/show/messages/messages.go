// Package messages turns answers into ROS messages. It changes no pose and no size.
package messages

import (
	"cmp"
	"slices"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/uncertainty"
)

// Object is one object, with the names that it is published under.
type Object struct {
	*object.Object
	// ChildFrame is its TF frame. If that is empty, its name is.
	ChildFrame string
	PoseTopic  string
	// Namespace goes before those of its markers.
	Namespace string
	// PromisedOnly keeps a doubted pose out of the messages that have no place for a probability.
	PromisedOnly bool
	// Surveyed says that its views are summed.
	Surveyed bool

	// marked are the instances that had markers in the last frame.
	marked []int
	// stateMarked are those whose states last had.
	stateMarked []int
}

// statuses are in the order of PoseEllipsoid's constants.
var statuses = []uncertainty.Status{
	uncertainty.OK, uncertainty.Empty, uncertainty.Unbounded, uncertainty.TooFewKeypoints, uncertainty.Invalid, uncertainty.Failed,
}

func statusOf(status uncertainty.Status) uint8 { return uint8(slices.Index(statuses, status)) }

// Ellipsoid is the message for an answer of any status.
func Ellipsoid(a *estimate.Answer) wire.PoseEllipsoid {
	p := a.Placed()
	m := wire.PoseEllipsoid{
		Header: p.Header, Object: a.Observation.Object.Name, Status: statusOf(a.Status), Reason: a.Reason,
		Pose: wire.Pose{Orientation: wire.Quaternion{W: 1}}, Order: uint8(max(a.Order, 1)),
	}
	if a.Status == uncertainty.OK {
		m.Pose = wire.PoseOf(p.Centre)
		m.Shape = p.Shape
		m.Translation = p.Translation
		m.Rotation = p.Rotation
		m.MaxAngle = a.MaxAngle
		m.Probability = a.Probability
		m.Reason = a.Doubts.String()
	}
	return m
}

// Pose is the message for an answer with a bound, as are Transform and Detection.
func Pose(a *estimate.Answer) wire.PoseWithCovarianceStamped {
	p := a.Placed()
	return wire.PoseWithCovarianceStamped{Header: p.Header, Pose: wire.PoseWithCovariance{Pose: wire.PoseOf(p.Centre), Covariance: p.Covariance}}
}

// Transform also tells whether tf2 would accept it.
func (o *Object) Transform(a *estimate.Answer) (link wire.TransformStamped, ok bool) {
	p := a.Placed()
	child, ok := o.Child(p.Header.FrameID, a.Observation.Instance)
	return wire.TransformStamped{Header: p.Header, ChildFrameID: child, Transform: wire.TransformOf(p.Centre)}, ok
}

// Detection has the object's box.
func (o *Object) Detection(a *estimate.Answer) wire.Detection3D {
	pose := Pose(a)
	box := geom.Pose{R: a.Centre.R, T: geom.Transform(a.Centre, o.BoxCentre)}
	hypothesis := wire.ObjectHypothesis{ClassID: o.Name, Score: a.Observation.Confidence}
	return wire.Detection3D{
		Header: pose.Header, ID: tf.Numbered(o.Name, a.Observation.Instance),
		Bbox:    wire.BoundingBox3D{Center: placed(a, box), Size: wire.Vector3(wire.PointOf(o.BoxSize))},
		Results: []wire.ObjectHypothesisWithPose{{Hypothesis: hypothesis, Pose: pose.Pose}},
	}
}

// Child is an instance's TF frame, and whether tf2 would accept it under this parent.
func (o *Object) Child(parent string, instance int) (child string, ok bool) {
	child = tf.Name(tf.Numbered(cmp.Or(o.ChildFrame, o.Name), instance))
	parent = tf.Name(parent)
	return child, child != "" && parent != "" && parent != child
}

// TFFrames are those of all the object's instances.
func (o *Object) TFFrames() (children []string) {
	for instance := range o.Instances {
		child, _ := o.Child("", instance)
		children = append(children, child)
	}
	return children
}
