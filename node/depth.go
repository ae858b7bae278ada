package node

import (
	"context"
	"fmt"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/wire"
)

// depthInput is one camera's depth. A nil one gives none.
type depthInput struct {
	*capture.LiveDepths
	link capture.Link
}

// subscribeToDepth takes the names of the topics, before any remapping.
func (in *inputs) subscribeToDepth(name, infoName, reliability, transport string, options camera.Options) *depthInput {
	d := &depthInput{link: in.node.transforms.link}
	info := in.subscribe(infoName, wire.TypeName(wire.CameraInfo{}), reliability, func(data []byte) { d.AddInfo(data) })
	info.latching = latchedIfOffered

	var raw, compressed *subscription
	said := ""
	receive := func(from *subscription, data []byte) {
		if from.isNeeded() {
			in.announce(&said, fmt.Sprintf("taking depth from %s, with the camera on %s, or else as aligned", from.resolved, info.resolved))
			d.Add(data, from == compressed)
		}
	}
	raw = in.subscribe(name, wire.TypeName(wire.Image{}), reliability, func(data []byte) { receive(raw, data) })
	compressed = in.subscribe(in.transported(raw, "compressedDepth"), wire.TypeName(wire.CompressedImage{}), reliability, func(data []byte) { receive(compressed, data) })
	// Many drivers that compress their colour send only raw depth.
	compressed.needed = func() bool { return compressed.published() && (transport == "compressed" || !raw.published()) }
	raw.needed = func() bool { return transport != "compressed" || !compressed.published() }

	d.LiveDepths = capture.NewLiveDepths(capture.Depths{Topic: raw.resolved, Infos: capture.Infos{Topic: info.resolved, Options: options}})
	return d
}

func (d *depthInput) arrive(image capture.Unpaired) {
	if d != nil {
		d.Arrive(image)
	}
}

func (d *depthInput) pair(ctx context.Context, f *arrival) {
	if d != nil {
		d.Pair(ctx, &f.Capture, f.at, d.link)
	}
}
