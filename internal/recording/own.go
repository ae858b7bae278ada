package recording

import (
	"errors"
	"path"
	"slices"

	"slue/bags"
	"slue/internal/ground/wire"
)

// What this node published is no truth. Its poses are told by their topics' names, or else by their numbers.

// defaultNode is the node's name, unless it is remapped.
const defaultNode = "slue"

var (
	ellipsoidType = wire.TypeName(wire.PoseEllipsoid{})
	stateType     = wire.TypeName(wire.State{})
	ownTypes      = []string{ellipsoidType, stateType, wire.TypeName(wire.PoseEllipsoidArray{}), wire.TypeName(wire.NamedPoints{})}
)

// withoutOwnOutputs leaves out the topics of our own types, and the poses that are named as a node's beside them.
func withoutOwnOutputs(topics []bags.Topic) []bags.Topic {
	isNode := func(name string) bool {
		return path.Base(name) == defaultNode || slices.ContainsFunc(ofType(topics, ownTypes...), func(t bags.Topic) bool { return path.Dir(t.Name) == name })
	}
	return slices.DeleteFunc(slices.Clone(topics), func(t bags.Topic) bool {
		parent := path.Dir(t.Name)
		// Of several objects, each has its pose one level further down.
		ofSeveral := path.Dir(parent) != "/" && isNode(path.Dir(parent))
		switch path.Base(t.Name) {
		case "pose", "odometry":
			return isNode(parent) || ofSeveral
		case "detections":
			return isNode(parent)
		}
		return slices.Contains(ownTypes, t.Type)
	})
}

// withoutOwnPoses leaves out each pose topic that repeats a position of the bag's ellipsoids or states to the last bit.
// It is then one of ours under another name.
func withoutOwnPoses(bag *bags.Bag, topics []bags.Topic) ([]bags.Topic, error) {
	own := ofType(bag.Topics, ellipsoidType, stateType)
	if len(own) == 0 || len(topics) == 0 {
		return topics, nil
	}
	ours, others := map[wire.Vector3]bool{}, map[bags.Topic][]wire.Vector3{}
	err := bag.Read(slices.Concat(own, topics), func(m bags.Message) error {
		if position, ok := ownPosition(m); ok {
			ours[wire.Vector3(position)] = true
		} else if slices.Contains(topics, m.Topic) {
			// readPoses tells of a message that cannot be read.
			links, _ := linksIn(m)
			for _, link := range links {
				others[m.Topic] = append(others[m.Topic], link.Transform.Translation)
			}
		}
		return nil
	})
	if err != nil && !errors.Is(err, bags.ErrTruncated) {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(topics), func(t bags.Topic) bool {
		return slices.ContainsFunc(others[t], func(position wire.Vector3) bool { return ours[position] })
	}), nil
}

// ownPosition is that of an ellipsoid or a state that has one.
func ownPosition(m bags.Message) (position wire.Point, ok bool) {
	var ellipsoid wire.PoseEllipsoid
	var state wire.State
	switch {
	case m.Topic.Type == ellipsoidType && wire.Unmarshal(m.Data, &ellipsoid) == nil:
		position = ellipsoid.Pose.Position
	case m.Topic.Type == stateType && wire.Unmarshal(m.Data, &state) == nil:
		position = state.Pose.Position
	}
	return position, position != wire.Point{}
}
