package node

import (
	"cmp"
	"errors"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"slue/internal/ground/wire"
	"slue/internal/show/messages"
	"slue/node/internal/rcl"
)

func (n *node) addPublisher(topic, typeName string, depth int) error {
	support, err := rcl.MessageSupport(typeName)
	if err != nil {
		return err
	}
	options := rclgo.NewDefaultPublisherOptions()
	options.Qos.Depth = depth
	publisher, err := n.ros.NewPublisher(topic, support, options)
	if err == nil {
		n.outputs[topic] = publisher
	}
	return rcl.Trim(err)
}

func (n *node) advertise() error {
	n.outputs = map[string]*rclgo.Publisher{}
	depths := map[string]int{messages.TopicTF: 100, messages.TopicOverlay: 2}
	for _, w := range n.watched {
		// A frame may bring a message for each instance of each object.
		depths[messages.TopicEllipsoid] += 10 * w.Instances
		depths[messages.TopicRefined] += 10 * w.Instances
		depths[messages.TopicPoints] += 10 * w.Instances
		depths[messages.TopicState] += 10 * w.Instances
	}
	for topic, message := range n.watched.Objects().Topics() {
		err := n.addPublisher(topic, wire.TypeName(message), cmp.Or(depths[topic], 10))
		if isOptional(message) && errors.Is(err, rcl.ErrNotInstalled) {
			n.info("%s is not installed, so %s is not published", wire.TypeName(message), topic)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// isOptional is true of the types that a ROS install may lack, and of those that an older build of our messages does.
func isOptional(message any) bool {
	switch message.(type) {
	case wire.Detection3DArray, wire.TFMessage, wire.Odometry, wire.PoseEllipsoidArray, wire.NamedPoints, wire.State:
		return true
	}
	return false
}

func (n *node) subscribed(topic string) bool {
	publisher := n.outputs[topic]
	if publisher == nil {
		return false
	}
	count, err := publisher.GetSubscriptionCount()
	return err == nil && count > 0
}

func (n *node) publishAll(all []messages.Message) {
	for _, m := range all {
		n.publish(m.Topic, m.Body)
	}
}

func (n *node) publish(topic string, message any) {
	if publisher := n.outputs[topic]; publisher != nil {
		if err := publisher.PublishSerialized(wire.Marshal(message)); err != nil {
			n.warn("%s: %v", topic, rcl.Trim(err))
		}
	}
}
