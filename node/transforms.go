package node

import (
	"context"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/internal/show"
)

// transforms is what the node has heard of TF.
type transforms struct {
	*tf.Buffer
	// own are the objects' TF frames, through which nothing may be looked up.
	own []string
}

func newTransforms(watched show.List, warn func(string)) *transforms {
	t := &transforms{Buffer: tf.NewBuffer(warn)}
	for _, w := range watched {
		t.own = append(t.own, w.TFFrames()...)
	}
	return t
}

func (t *transforms) receive(data []byte, static bool) {
	var message wire.TFMessage
	if err := wire.Unmarshal(data, &message); err != nil {
		return
	}
	for _, link := range message.Transforms {
		if !slices.Contains(t.own, tf.Name(link.ChildFrameID)) {
			t.Add(link, static)
		}
	}
}

// link is a capture.Link.
func (t *transforms) link(ctx context.Context, colour, depth string, stamp time.Duration) (geom.Pose, error) {
	fix, err := t.Locate(ctx, colour, depth, stamp, nil)
	return fix.Pose, err
}
