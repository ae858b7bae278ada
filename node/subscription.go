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

// matchPeriod is how soon a publisher on another topic, or with another QoS, is heard.
const matchPeriod = 50 * time.Millisecond

// latching says whether to fetch messages that were sent before we came.
type latching int

const (
	neverLatched latching = iota
	latchedIfOffered
	alwaysLatched
)

// A subscription is made, made again or dropped as its publishers call for.
type subscription struct {
	ros            *rclgo.Node
	name, resolved string
	typeName       string
	reliability    string // as the parameter
	latching       latching
	depth          int
	needed         func() bool // nil means always
	receive        func(data []byte)

	handle *rclgo.Subscription
	terms  terms
}

// terms are how a topic is listened to. The zero value is not at all.
type terms struct{ open, bestEffort, latched bool }

func (s *subscription) publishers() []rclgo.TopicEndpointInfo {
	// A failure looks like no publishers, and the next look tries again.
	publishers, _ := s.ros.GetPublishersInfoByTopic(s.resolved, true)
	return publishers
}

// published reports whether anyone offers the topic, with the type that we read.
func (s *subscription) published() bool {
	return slices.ContainsFunc(s.publishers(), func(p rclgo.TopicEndpointInfo) bool { return p.TopicType == s.typeName })
}

func (s *subscription) isNeeded() bool { return s.needed == nil || s.needed() }

func isBestEffort(p rclgo.TopicEndpointInfo) bool {
	return p.QosProfile.Reliability == rclgo.ReliabilityBestEffort
}

func isVolatile(p rclgo.TopicEndpointInfo) bool {
	return p.QosProfile.Durability != rclgo.DurabilityTransientLocal
}

// wanted is the strongest QoS that every publisher offers. Best effort loses large images, but a reliable
// subscriber hears nothing from a best-effort driver.
func (s *subscription) wanted() terms {
	if !s.isNeeded() {
		return terms{}
	}
	publishers := s.publishers()
	if len(publishers) == 0 && s.terms.open {
		return s.terms
	}
	allLatch := len(publishers) > 0 && !slices.ContainsFunc(publishers, isVolatile)
	return terms{
		open:       true,
		bestEffort: s.reliability == "best_effort" || s.reliability == "auto" && slices.ContainsFunc(publishers, isBestEffort),
		latched:    s.latching == alwaysLatched || s.latching == latchedIfOffered && allLatch,
	}
}

func (s *subscription) outdated() bool { return s.wanted() != s.terms }

func (s *subscription) match() error {
	wanted := s.wanted()
	if wanted == s.terms {
		return nil
	}
	if s.terms.open {
		if err := s.handle.Close(); err != nil {
			return rcl.Trim(err)
		}
	}
	s.terms = wanted
	if !wanted.open {
		return nil
	}
	support, err := rcl.MessageSupport(s.typeName)
	if err != nil {
		return err
	}
	s.handle, err = s.ros.NewSubscription(s.name, support, &rclgo.SubscriptionOptions{Qos: s.qos()}, s.take)
	return rcl.Trim(err)
}

func (s *subscription) qos() rclgo.QosProfile {
	qos := rclgo.NewDefaultQosProfile()
	qos.Depth = s.depth
	if s.terms.bestEffort {
		qos.Reliability = rclgo.ReliabilityBestEffort
	}
	if s.terms.latched {
		qos.Durability = rclgo.DurabilityTransientLocal
	}
	return qos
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
		if s.reliability == "reliable" && isBestEffort(p) {
			return s.resolved + " (its publisher is best effort, and the parameter reliability is reliable)"
		}
	}
	if len(publishers) > 0 && !s.isNeeded() {
		return s.resolved + " (it is published, and the parameter image_transport can choose it)"
	}
	return fmt.Sprintf("%s (%d publishers)", s.resolved, len(publishers))
}

// spin runs the callbacks until ctx ends, or a subscription needs other terms. They run one at a time, in order.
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
		if s.terms.open {
			waitSet.AddSubscriptions(s.handle)
		}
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
				if slices.ContainsFunc(subscriptions, (*subscription).outdated) {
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
