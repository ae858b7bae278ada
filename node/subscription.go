package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"slue/node/internal/rcl"
)

// matchPeriod is how soon a publisher with another QoS is heard.
const matchPeriod = 50 * time.Millisecond

// A subscription is made again whenever its publishers call for another QoS.
type subscription struct {
	ros            *rclgo.Node
	name, resolved string
	typeName       string
	reliability    string // the parameter
	latches        bool   // whether to fetch a message that was sent before we came
	receive        func(data []byte)
	handle         *rclgo.Subscription
	qos            rclgo.QosProfile
}

func (s *subscription) publishers() []rclgo.TopicEndpointInfo {
	// A failure looks like no publishers, and the next look tries again.
	publishers, _ := s.ros.GetPublishersInfoByTopic(s.resolved, true)
	return publishers
}

// wanted is the strongest QoS that every publisher offers. Best effort loses large images, but a reliable
// subscriber hears nothing from a best-effort driver.
func (s *subscription) wanted() rclgo.QosProfile {
	publishers := s.publishers()
	if len(publishers) == 0 && s.handle != nil {
		return s.qos
	}
	qos := rclgo.NewDefaultQosProfile()
	qos.Depth = 5
	latched := s.latches && len(publishers) > 0
	for _, p := range publishers {
		latched = latched && p.QosProfile.Durability == rclgo.DurabilityTransientLocal
		if s.reliability == "auto" && p.QosProfile.Reliability == rclgo.ReliabilityBestEffort {
			qos.Reliability = rclgo.ReliabilityBestEffort
		}
	}
	if s.reliability == "best_effort" {
		qos.Reliability = rclgo.ReliabilityBestEffort
	}
	if latched {
		qos.Durability = rclgo.DurabilityTransientLocal
	}
	return qos
}

func (s *subscription) match() error {
	qos := s.wanted()
	if s.handle != nil && qos == s.qos {
		return nil
	}
	support, err := rcl.MessageSupport(s.typeName)
	if err != nil {
		return err
	}
	if s.handle != nil {
		if err := s.handle.Close(); err != nil {
			return rcl.Trim(err)
		}
	}
	s.qos = qos
	s.handle, err = s.ros.NewSubscription(s.name, support, &rclgo.SubscriptionOptions{Qos: qos}, s.take)
	return rcl.Trim(err)
}

// take ignores a failure, which means that the message was gone when we came for it.
func (s *subscription) take(handle *rclgo.Subscription) {
	if data, _, err := handle.TakeSerializedMessage(); err == nil {
		s.receive(data)
	}
}

// describe says who publishes on the topic, and why we may not hear them.
func (s *subscription) describe() string {
	publishers := s.publishers()
	for _, p := range publishers {
		if p.TopicType != s.typeName {
			return fmt.Sprintf("%s (published as %s, not %s)", s.resolved, p.TopicType, s.typeName)
		}
		if s.reliability == "reliable" && p.QosProfile.Reliability == rclgo.ReliabilityBestEffort {
			return s.resolved + " (its publisher is best effort, and the parameter reliability is reliable)"
		}
	}
	return fmt.Sprintf("%s (%d publishers)", s.resolved, len(publishers))
}

// spin runs the callbacks until ctx ends, or a subscription needs another QoS. They run one at a time, in order.
func spin(ctx context.Context, ros *rclgo.Node, subscriptions []*subscription, services []*rclgo.Service) error {
	waitSet, err := ros.Context().NewWaitSet()
	if err != nil {
		return rcl.Trim(err)
	}
	defer waitSet.Close()
	for _, s := range subscriptions {
		if err := s.match(); err != nil {
			return err
		}
		waitSet.AddSubscriptions(s.handle)
	}
	waitSet.AddServices(services...)

	ctx, stop := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer stop()
	watcher.Go(func() {
		for ticks := time.Tick(matchPeriod); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
				if slices.ContainsFunc(subscriptions, func(s *subscription) bool { return s.wanted() != s.qos }) {
					stop()
				}
			}
		}
	})
	if err := waitSet.Run(ctx); !errors.Is(err, context.Canceled) {
		return rcl.Trim(err)
	}
	return nil
}
