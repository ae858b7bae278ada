package node

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"slue/internal/estimate/motion"
	"slue/internal/ground/wire"
	"slue/internal/show/messages"
	"slue/node/internal/rcl"
)

// The subscriptions' depths. Only the latest image counts, but every transform does.
const (
	cameraDepth = 5
	tfDepth     = 100
)

// inputs are the node's subscriptions.
type inputs struct {
	node  *node
	all   []*subscription
	feeds []*feed
	// nameFault is why some topic's name could not be resolved.
	nameFault error
	// lag is how far the last image's stamp was behind the node's clock when it came.
	lag atomic.Int64
}

func newInputs(n *node) (*inputs, error) {
	in := &inputs{node: n}
	for _, namespace := range n.store.Values()["cameras"].([]string) {
		in.addFeed(namespace)
	}
	if in.feeds == nil {
		in.addFeed("")
	}
	if n.target != nil || n.watched.UsesDepth() {
		in.subscribeToTF(n.transforms)
	}
	if n.clock.Simulated() {
		in.subscribe("/clock", "rosgraph_msgs/msg/Clock", "best_effort", in.receiveClock)
	}
	return in, in.nameFault
}

func (in *inputs) resolve(name string, remap bool) string {
	resolved, err := rcl.Resolve(in.node.ros, name, remap)
	in.nameFault = errors.Join(in.nameFault, err)
	return resolved
}

func (in *inputs) subscribe(name, typeName, reliability string, receive func([]byte)) *subscription {
	s := &subscription{
		ros: in.node.ros, name: name, resolved: in.resolve(name, true), typeName: typeName,
		reliability: reliability, depth: cameraDepth, receive: receive,
	}
	in.all = append(in.all, s)
	return s
}

// transported names a raw topic's twin. As with image_transport, it follows a remapping, unless it is remapped itself.
func (in *inputs) transported(raw *subscription, transport string) string {
	name := raw.name + "/" + transport
	if in.resolve(name, true) == in.resolve(name, false) {
		return raw.resolved + "/" + transport
	}
	return name
}

func (in *inputs) subscribeToTF(t *transforms) {
	typeName := wire.TypeName(wire.TFMessage{})
	moving := in.subscribe(messages.TopicTF, typeName, "auto", func(data []byte) { t.receive(data, false) })
	moving.depth = tfDepth
	static := in.subscribe("/tf_static", typeName, "reliable", func(data []byte) { t.receive(data, true) })
	static.depth = tfDepth
	static.latching = alwaysLatched
	if target := in.node.target; target != nil {
		in.node.info("outputs are in the frame %q, by %s and %s; TF's own error is not in the bound", target.Frame, moving.resolved, static.resolved)
	}
}

func (in *inputs) listen(ctx context.Context) error {
	for _, f := range in.feeds {
		in.node.info("listening to %s or %s, and %s", f.raw.resolved, f.compressed.resolved, f.info.resolved)
	}
	for ctx.Err() == nil {
		if err := spin(ctx, in.node.ros, in.all, in.node.services); err != nil {
			return err
		}
	}
	return nil
}

// announce logs a line, unless it is the one that was last said.
func (in *inputs) announce(said *string, line string) {
	if line != *said {
		*said = line
		in.node.info("%s", line)
	}
}

func (in *inputs) receiveClock(data []byte) {
	var clock wire.Time
	if err := wire.Unmarshal(data, &clock); err == nil {
		in.node.clock.Set(clock.SinceEpoch())
	}
}

// skew says so if the images seem to be stamped by another clock than the node's.
func (in *inputs) skew() string {
	lag := time.Duration(in.lag.Load())
	if lag.Abs() <= motion.Horizon {
		return ""
	}
	side, cure := "behind", "for a bag or a simulator, set use_sim_time"
	if lag < 0 {
		side = "ahead of"
	}
	if in.node.clock.Simulated() {
		cure = "with use_sim_time, /clock must be published, and be the images' clock"
	}
	return fmt.Sprintf("the last image's stamp was %.1f s %s the node's clock; %s", lag.Abs().Seconds(), side, cure)
}

// starvation names what is missing, and is empty if nothing is.
func (in *inputs) starvation() string {
	var missing []string
	for _, f := range in.feeds {
		missing = append(missing, f.faults()...)
	}
	return strings.Join(missing, "; ")
}
