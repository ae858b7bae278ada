package node

import (
	"cmp"
	"errors"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"slue/msgs"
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
	depths := map[string]int{msgs.TopicTF: 100, msgs.TopicOverlay: 2}
	for _, t := range n.watched {
		// A frame may bring a message for each instance of each object.
		depths[msgs.TopicEllipsoid] += 10 * t.Object.Instances
		depths[msgs.TopicRefined] += 10 * t.Object.Instances
	}
	for topic, message := range n.watched.Topics() {
		err := n.addPublisher(topic, msgs.TypeName(message), cmp.Or(depths[topic], 10))
		optional := topic == msgs.TopicDetections || topic == msgs.TopicTF || topic == msgs.TopicEllipsoids
		if optional && errors.Is(err, rcl.ErrNotInstalled) {
			n.info("%s is not installed, so %s is not published", msgs.TypeName(message), topic)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (n *node) subscribed(topic string) bool {
	count, err := n.outputs[topic].GetSubscriptionCount()
	return err == nil && count > 0
}

func (n *node) publish(topic string, message any) {
	if publisher := n.outputs[topic]; publisher != nil {
		if err := publisher.PublishSerialized(msgs.Marshal(message)); err != nil {
			n.warn("%s: %v", topic, rcl.Trim(err))
		}
	}
}
