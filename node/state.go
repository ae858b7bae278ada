package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/wire"
	"slue/internal/show/messages"
	"slue/node/internal/clock"
	"slue/node/internal/rcl"
)

// markerPeriod is short enough for an eye.
const markerPeriod = 100 * time.Millisecond

// states are those of every object. They wait for no image.
func (n *node) states(stamp time.Duration) []estimate.State {
	states := n.estimator.States(stamp)
	skew := n.inputs.skew()
	for i := range states {
		s := &states[i]
		if n.target != nil {
			s.Header.FrameID = n.target.Frame
		}
		if skew != "" && (s.Status == motion.OutOfReach || s.Age > motion.Horizon) {
			s.Reason += "; " + skew
		}
	}
	return states
}

// tellStates publishes at state_rate, by the node's clock.
func (n *node) tellStates(ctx context.Context) {
	rate := n.store.Values()["state_rate"].(float64)
	if rate == 0 {
		return
	}
	const longestPeriod = 1e6
	objects := n.watched.Objects()
	drawing := clock.Pace{Period: markerPeriod}
	for now := range n.clock.Ticks(ctx, seconds(min(1/rate, longestPeriod))) {
		n.publishAll(objects.States(n.states(now)))
		if drawing.Due(now) && n.subscribed(messages.TopicStateMarkers) {
			n.publish(messages.TopicStateMarkers, objects.StateMarkers(n.states, now))
		}
	}
}

func (n *node) serveLocate() error {
	service, err := rcl.NewService(n.ros, messages.ServiceLocate, "slue", "Locate", n.locate)
	return n.keepService(service, messages.ServiceLocate, "Locate", err)
}

// keepService does without one whose type an older build of our messages lacks.
func (n *node) keepService(service *rclgo.Service, name, kind string, err error) error {
	switch {
	case errors.Is(err, rcl.ErrNotInstalled):
		n.info("slue/srv/%s is not installed, so %s is not served", kind, name)
	case err != nil:
		return rcl.Trim(err)
	default:
		n.services = append(n.services, service)
	}
	return nil
}

func (n *node) locate(data []byte) ([]byte, error) {
	var request wire.LocateRequest
	if err := wire.Unmarshal(data, &request); err != nil {
		return nil, fmt.Errorf("cannot read the request: %w", err)
	}
	stamp := request.Stamp.SinceEpoch()
	if stamp == 0 {
		stamp = n.clock.Now()
	}
	return wire.Marshal(n.watched.Objects().Located(n.states(stamp), request.Object)), nil
}

// stateReport is the diagnostics of each object's state. It warns only if someone listens to that.
func (n *node) stateReport() (statuses []wire.DiagnosticStatus) {
	states := n.states(n.clock.Now())
	for _, w := range n.watched {
		own := slices.DeleteFunc(slices.Clone(states), func(s estimate.State) bool { return s.Object != w.Object.Object })
		statuses = append(statuses, w.Monitor.State(own, n.subscribed(messages.TopicState) || n.subscribed(w.OdometryTopic())))
	}
	return statuses
}
