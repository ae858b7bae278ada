package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"slue/camera"
	"slue/msgs"
	"slue/node/internal/rcl"
)

// starvedAfter is how long without an image is a fault.
const starvedAfter = 1500 * time.Millisecond

// inputs turns the subscriptions' messages into frames.
type inputs struct {
	node                  *node
	info, raw, compressed *subscription
	clock                 *subscription // nil without use_sim_time
	rectified             bool

	// These belong to the goroutine that listens.
	camera      *camera.Camera
	cameraFault error
	announced   string
	recent      map[bool][]msgs.Time // the last stamps of each of the image topics

	imageAt, infoAt atomic.Pointer[time.Time]
	simulated       atomic.Int64
}

func newInputs(n *node) (*inputs, error) {
	values := n.store.Values()
	in := &inputs{node: n, rectified: values["rectified"].(bool), recent: map[bool][]msgs.Time{}}
	var fault error
	resolve := func(name string, remap bool) string {
		resolved, err := rcl.Resolve(n.ros, name, remap)
		fault = errors.Join(fault, err)
		return resolved
	}
	subscribe := func(name, typeName string, receive func([]byte)) *subscription {
		return &subscription{ros: n.ros, name: name, resolved: resolve(name, true), typeName: typeName, reliability: values["reliability"].(string), receive: receive}
	}
	in.info = subscribe("camera_info", msgs.TypeName(msgs.CameraInfo{}), in.receiveInfo)
	in.raw = subscribe("image", msgs.TypeName(msgs.Image{}), func(data []byte) { in.receiveImage(data, false) })
	// As with image_transport, the compressed topic follows a remapped image, unless it is remapped itself.
	name := "image/compressed"
	if resolve(name, true) == resolve(name, false) {
		name = in.raw.resolved + "/compressed"
	}
	in.compressed = subscribe(name, msgs.TypeName(msgs.CompressedImage{}), func(data []byte) { in.receiveImage(data, true) })
	if values["use_sim_time"].(bool) {
		in.clock = subscribe("/clock", "rosgraph_msgs/msg/Clock", in.receiveClock)
		in.clock.reliability = "best_effort"
	}
	in.info.latches, in.cameraFault = true, fmt.Errorf("no camera info has come yet on %s", in.info.resolved)
	return in, fault
}

func (in *inputs) listen(ctx context.Context) error {
	// The info comes first, so that an image sent just after it finds it.
	subscriptions := []*subscription{in.info, in.raw, in.compressed}
	if in.clock != nil {
		subscriptions = append(subscriptions, in.clock)
	}
	in.node.info("listening to %s, %s and %s", in.raw.resolved, in.compressed.resolved, in.info.resolved)
	for ctx.Err() == nil {
		if err := spin(ctx, in.node.ros, subscriptions, in.node.services); err != nil {
			return err
		}
	}
	return nil
}

func (in *inputs) receiveInfo(data []byte) {
	in.infoAt.Store(new(time.Now()))
	if in.camera, in.cameraFault = msgs.ReadCamera(data, in.rectified); in.cameraFault != nil {
		return
	}
	kind := "raw, with K and D; if they are rectified, set the parameter rectified"
	if in.camera.Rectified {
		kind = "rectified, with P"
	}
	if kind != in.announced {
		in.announced = kind
		in.node.info("taking images as %s", kind)
	}
}

// recentStamps is how far one image topic may lag the other and still be seen to repeat it.
const recentStamps = 8

func (in *inputs) receiveImage(data []byte, compressed bool) {
	now := time.Now()
	in.imageAt.Store(&now)
	header, frame := msgs.ReadImage(data, compressed)
	// A driver that uses image_transport sends each frame on both topics.
	if twin := slices.Index(in.recent[!compressed], header.Stamp); twin >= 0 && header.Stamp != (msgs.Time{}) {
		in.recent[!compressed] = slices.Delete(in.recent[!compressed], twin, twin+1)
		return
	}
	stamps := in.recent[compressed]
	in.recent[compressed] = append(stamps[max(0, len(stamps)+1-recentStamps):], header.Stamp)

	frame.Camera, frame.Fault = in.camera, errors.Join(frame.Fault, in.cameraFault)
	in.node.monitor.Received(in.node.frames.put(arrival{frame, header, now}))
}

func (in *inputs) receiveClock(data []byte) {
	var clock msgs.Time
	if msgs.Unmarshal(data, &clock) == nil {
		in.simulated.Store(int64(clock.SinceEpoch()))
	}
}

func (in *inputs) now() msgs.Time {
	if in.clock != nil {
		return msgs.TimeOf(time.Duration(in.simulated.Load()))
	}
	return msgs.TimeOf(time.Duration(time.Now().UnixNano()))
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
