package node

import (
	"context"
	"fmt"
	"slices"
	"time"

	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/internal/show"
)

// target follows TF, to put the outputs in the frame that the parameter target_frame names.
type target struct {
	frame string
	// own are the objects' TF frames, through which nothing may be looked up.
	own     []string
	timeout time.Duration
	buffer  *tf.Buffer
}

// newTarget is nil if the outputs stay in the image's frame.
func newTarget(frame string, timeout time.Duration, watched show.List) (*target, error) {
	if frame == "" {
		return nil, nil
	}
	t := &target{frame: tf.Name(frame), timeout: timeout, buffer: tf.NewBuffer()}
	for _, w := range watched {
		t.own = append(t.own, w.TFFrames()...)
		if child, ok := w.Child(frame, 0); !ok || slices.Contains(t.own, t.frame) {
			return nil, fmt.Errorf("%w: target_frame is %q, and must name a frame other than the object's own, %q", ErrUsage, frame, child)
		}
	}
	return t, nil
}

func (t *target) receive(data []byte, static bool) {
	var message wire.TFMessage
	if err := wire.Unmarshal(data, &message); err != nil {
		return
	}
	for _, link := range message.Transforms {
		if !slices.Contains(t.own, tf.Name(link.ChildFrameID)) {
			t.buffer.Add(link, static)
		}
	}
}

// locate gives a capture the camera's pose in the target frame. If TF cannot say, that is the capture's fault.
func (t *target) locate(ctx context.Context, f *arrival) {
	if t == nil {
		return
	}
	f.Fixed.Name = t.frame
	if f.Fault != nil {
		return
	}
	ctx, stop := context.WithDeadline(ctx, f.at.Add(t.timeout))
	defer stop()
	pose, err := t.buffer.Lookup(ctx, t.frame, f.Header.FrameID, f.Header.Stamp.SinceEpoch())
	if err != nil {
		f.Fault = fmt.Errorf("no transform to the target_frame %q within %v: %w", t.frame, t.timeout, err)
		return
	}
	f.Fixed.Camera = &pose
}
