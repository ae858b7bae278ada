package messages

import (
	"fmt"
	"slices"

	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

var (
	stateStatuses = map[motion.Status]uint8{motion.Known: wire.StateKnown, motion.Unseen: wire.StateUnseen, motion.OutOfReach: wire.StateOutOfReach}
	bases         = map[motion.Earned]uint8{motion.Unearned: wire.BasisUnearned, motion.Learnt: wire.BasisLearnt, motion.Stated: wire.BasisStated}
)

// blankState has a valid quaternion, and no probability.
func blankState(header wire.Header, object string, status uint8, reason string) wire.State {
	return wire.State{Header: header, Object: object, Status: status, Reason: reason, Pose: wire.Pose{Orientation: wire.Quaternion{W: 1}}}
}

// State is the message for a state of any status.
func State(s *estimate.State) wire.State {
	m := blankState(s.Header, s.Object.Name, stateStatuses[s.Status], s.Reason)
	m.Instance = uint32(s.Instance)
	if s.Status != motion.Known {
		return m
	}
	m.Pose = wire.PoseOf(s.Centre)
	m.Shape = s.Shape
	m.Translation = s.Translation
	m.Rotation = s.Rotation
	m.MaxAngle = s.MaxAngle
	m.Velocity = vectorOf(s.Velocity)
	m.VelocityShape = s.VelocityShape
	m.Age = s.Age.Seconds()
	m.Probability = s.Probability
	m.Window = s.Window
	m.Basis = bases[s.Basis]
	m.Points = namedPoints(s.NamedPoints())
	return m
}

func vectorOf(v geom.Vec) wire.Vector3 { return wire.Vector3(wire.PointOf(v)) }

// Odometry is the message for a known state. Its pose is in the state's frame, and its twist is in the object's axes.
func (o *Object) Odometry(s *estimate.State) wire.Odometry {
	child, _ := o.Child(s.Header.FrameID, s.Instance)
	inward := geom.Transpose(s.Centre.R)
	return wire.Odometry{
		Header: s.Header, ChildFrameID: child,
		Pose: wire.PoseWithCovariance{Pose: wire.PoseOf(s.Centre), Covariance: s.Covariance},
		Twist: wire.TwistWithCovariance{
			Twist:      wire.Twist{Linear: vectorOf(geom.Apply(inward, s.Velocity)), Angular: vectorOf(geom.Apply(inward, s.Spin))},
			Covariance: [36]float64(geom.Turned(s.TwistCovariance[:], inward)),
		},
	}
}

// current are the object's states that are known, and not past the horizon.
func (o *Object) current(states []estimate.State) []estimate.State {
	return slices.DeleteFunc(slices.Clone(states), func(s estimate.State) bool {
		return s.Object != o.Object || s.Status != motion.Known || s.Age > motion.Horizon
	})
}

// States are the messages for one time: each state, and the odometry of each object's first instance that is current.
func (all Objects) States(states []estimate.State) (out []Message) {
	for _, s := range states {
		out = append(out, Message{TopicState, State(&s)})
	}
	for _, o := range all {
		usable := slices.DeleteFunc(o.current(states), func(s estimate.State) bool { return o.PromisedOnly && s.Probability == 0 })
		if len(usable) > 0 {
			out = append(out, Message{o.OdometryTopic(), o.Odometry(&usable[0])})
		}
	}
	return out
}

// Located answers Locate with the states of the object that is named, or of all if none is.
func (all Objects) Located(states []estimate.State, name string) (response wire.LocateResponse) {
	for _, s := range states {
		if name == "" || s.Object.Name == name {
			response.States = append(response.States, State(&s))
		}
	}
	if response.States != nil {
		return response
	}
	var names []string
	for _, o := range all {
		names = append(names, o.Name)
	}
	reason := fmt.Sprintf("no object is named %.60q; the node watches %q", name, names)
	return wire.LocateResponse{States: []wire.State{blankState(states[0].Header, name, wire.StateNoSuchObject, reason)}}
}
