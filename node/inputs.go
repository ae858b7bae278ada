package node

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/estimate/motion"
	"slue/internal/ground/wire"
	"slue/internal/show/messages"
	"slue/node/internal/rcl"
)

// starvedAfter is how long without an image is a fault.
const starvedAfter = 1500 * time.Millisecond

// The subscriptions' depths. Only the latest image counts, but every transform does.
const (
	cameraDepth = 5
	tfDepth     = 100
)

// inputs turns the subscriptions' messages into captures.
type inputs struct {
	node                  *node
	all                   []*subscription
	info, raw, compressed *subscription
	infos                 *capture.LiveInfos
	depth                 *depthInput
	// nameFault is why some topic's name could not be resolved.
	nameFault error

	// These belong to the goroutine that listens.
	saidCamera string
	saidTopic  string

	imageAt, infoAt atomic.Pointer[time.Time]
	// lag is how far the last image's stamp was behind the node's clock when it came.
	lag atomic.Int64
}

func newInputs(n *node) (*inputs, error) {
	values := n.store.Values()
	in := &inputs{node: n}
	options := camera.Options{Rectified: values["rectified"].(bool), ApplyR: values["apply_r"].(bool), Cropped: values["cropped"].(bool)}
	// Callbacks run in this order, so that an image finds the info and the depth that were sent just before it.
	if n.watched.UsesDepth() {
		in.depth = in.subscribeToDepth("depth", "depth_info", values["reliability"].(string), values["image_transport"].(string), options)
	}
	in.subscribeToCamera(values["reliability"].(string))
	in.infos = capture.NewLiveInfos(capture.Infos{Topic: in.info.resolved, Options: options})
	in.chooseTransport(values["image_transport"].(string))
	if n.target != nil || in.depth != nil {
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

func (in *inputs) subscribeToCamera(reliability string) {
	in.info = in.subscribe("camera_info", wire.TypeName(wire.CameraInfo{}), reliability, in.receiveInfo)
	in.info.latching = latchedIfOffered

	in.raw = in.subscribe("image", wire.TypeName(wire.Image{}), reliability, func(data []byte) { in.receiveImage(in.raw, data) })
	in.compressed = in.subscribe(in.transported(in.raw, "compressed"), wire.TypeName(wire.CompressedImage{}), reliability,
		func(data []byte) { in.receiveImage(in.compressed, data) })
}

// transported names a raw topic's twin. As with image_transport, it follows a remapping, unless it is remapped itself.
func (in *inputs) transported(raw *subscription, transport string) string {
	name := raw.name + "/" + transport
	if in.resolve(name, true) == in.resolve(name, false) {
		return raw.resolved + "/" + transport
	}
	return name
}

// chooseTransport keeps to one image topic. A driver encodes each frame for as long as anyone subscribes to the
// compressed one, and what it sends there may have lost its colour, or be no picture that we can read.
func (in *inputs) chooseTransport(transport string) {
	never := func() bool { return false }
	switch transport {
	case "raw":
		in.compressed.needed = never
	case "compressed":
		in.raw.needed = never
	default:
		in.compressed.needed = func() bool { return in.compressed.published() && !in.raw.published() }
	}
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
	in.node.info("listening to %s or %s, and %s", in.raw.resolved, in.compressed.resolved, in.info.resolved)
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

func (in *inputs) receiveInfo(data []byte) {
	in.infoAt.Store(new(time.Now()))
	if info := in.infos.Add(data, in.info.terms.latched); info.Fault == nil {
		in.announce(&in.saidCamera, fmt.Sprintf("by %s, taking images as %s", in.info.resolved, info.Camera.Reading()))
	}
}

func (in *inputs) receiveImage(from *subscription, data []byte) {
	// A subscription outlives its need by up to matchPeriod.
	if !from.isNeeded() {
		return
	}
	c := capture.OfImage(data, from == in.compressed)
	f := in.infos.Arrive(c)
	in.depth.arrive(f)
	in.imageAt.Store(new(f.ArrivedAt))
	in.announce(&in.saidTopic, "taking images from "+from.resolved)
	in.lag.Store(int64(in.node.clock.Now() - c.Header.Stamp.SinceEpoch()))
	in.node.watched.Received()
	pass(in.node, in.node.arrived, f)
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
	if at := in.imageAt.Load(); at == nil || time.Since(*at) > starvedAfter {
		missing = append(missing, fmt.Sprintf("no images on %s or %s", in.raw.describe(), in.compressed.describe()))
	}
	if in.infoAt.Load() == nil {
		missing = append(missing, "no camera info on "+in.info.describe())
	}
	return strings.Join(missing, "; ")
}
