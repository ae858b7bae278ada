package node

import (
	"context"
	"fmt"
	"path"
	"sync/atomic"
	"time"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/wire"
)

// starvedAfter is how long without an image is a fault.
const starvedAfter = 1500 * time.Millisecond

// A feed turns one camera's messages into captures.
type feed struct {
	*inputs
	slot                  int
	info, raw, compressed *subscription
	infos                 *capture.LiveInfos
	depth                 *depthInput
	arrived               latest[capture.Unpaired]

	// These belong to the goroutine that listens.
	saidCamera string
	saidTopic  string

	imageAt, infoAt atomic.Pointer[time.Time]
	outOfStep       atomic.Bool
}

// addFeed subscribes to the topics in a namespace, which is empty for a lone camera.
func (in *inputs) addFeed(namespace string) {
	values := in.node.store.Values()
	options := camera.Options{Rectified: values["rectified"].(bool), ApplyR: values["apply_r"].(bool), Cropped: values["cropped"].(bool)}
	reliability, transport := values["reliability"].(string), values["image_transport"].(string)
	f := &feed{inputs: in, slot: len(in.feeds), arrived: newLatest[capture.Unpaired]()}
	in.feeds = append(in.feeds, f)

	// Callbacks run in this order, so that an image finds the info and the depth that were sent just before it.
	if in.node.watched.UsesDepth() {
		f.depth = in.subscribeToDepth(path.Join(namespace, "depth"), path.Join(namespace, "depth_info"), reliability, transport, options)
	}
	f.info = in.subscribe(path.Join(namespace, "camera_info"), wire.TypeName(wire.CameraInfo{}), reliability, f.receiveInfo)
	f.info.latching = latchedIfOffered
	f.raw = in.subscribe(path.Join(namespace, "image"), wire.TypeName(wire.Image{}), reliability, func(data []byte) { f.receiveImage(f.raw, data) })
	f.compressed = in.subscribe(in.transported(f.raw, "compressed"), wire.TypeName(wire.CompressedImage{}), reliability,
		func(data []byte) { f.receiveImage(f.compressed, data) })
	f.infos = capture.NewLiveInfos(capture.Infos{Topic: f.info.resolved, Options: options})
	f.chooseTransport(transport)
}

// chooseTransport keeps to one image topic. A driver encodes each frame for as long as anyone subscribes to the
// compressed one, and what it sends there may have lost its colour, or be no picture that we can read.
func (f *feed) chooseTransport(transport string) {
	never := func() bool { return false }
	switch transport {
	case "raw":
		f.compressed.needed = never
	case "compressed":
		f.raw.needed = never
	default:
		f.compressed.needed = func() bool { return f.compressed.published() && !f.raw.published() }
	}
}

func (f *feed) receiveInfo(data []byte) {
	f.infoAt.Store(new(time.Now()))
	if info := f.infos.Add(data, f.info.terms.latched); info.Fault == nil {
		f.announce(&f.saidCamera, fmt.Sprintf("by %s, taking images as %s", f.info.resolved, info.Camera.Reading()))
	}
}

func (f *feed) receiveImage(from *subscription, data []byte) {
	// A subscription outlives its need by up to matchPeriod.
	if !from.isNeeded() {
		return
	}
	c := capture.OfImage(data, from == f.compressed)
	c.Slot = f.slot
	image := f.infos.Arrive(c)
	f.depth.arrive(image)
	f.imageAt.Store(new(image.ArrivedAt))
	f.announce(&f.saidTopic, "taking images from "+from.resolved)
	f.lag.Store(int64(f.node.clock.Now() - c.Header.Stamp.SinceEpoch()))
	f.node.watched.Received()
	pass(f.node, f.arrived, image)
}

// prepare completes each capture, so that the estimator waits for nothing.
func (f *feed) prepare(ctx context.Context, done func(arrival)) {
	for image := range f.arrived.until(ctx) {
		a := arrival{f.infos.Pair(ctx, image), image.ArrivedAt}
		f.depth.pair(ctx, &a)
		// On one core nothing overlaps, and a frame that is then dropped would have been decoded for nothing.
		if estimate.Cores() > 1 {
			a.Capture = a.Decoded()
		}
		f.node.target.locate(ctx, &a)
		done(a)
	}
}

// faults name what is missing.
func (f *feed) faults() (all []string) {
	if at := f.imageAt.Load(); at == nil || time.Since(*at) > starvedAfter {
		all = append(all, fmt.Sprintf("no images on %s or %s", f.raw.describe(), f.compressed.describe()))
	} else if f.outOfStep.Load() {
		all = append(all, fmt.Sprintf("the images on %s join no other camera's, since they come too late or are not stamped within %v of those",
			f.raw.resolved, capture.Together))
	}
	if f.infoAt.Load() == nil {
		all = append(all, "no camera info on "+f.info.describe())
	}
	return all
}
