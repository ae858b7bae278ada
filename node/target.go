package node

import (
	"context"
	"fmt"
	"slices"
	"time"

	"slue/internal/capture"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/internal/show"
	"slue/node/internal/params"
)

// target follows TF, to put the outputs in the frame that the parameter target_frame names.
type target struct {
	capture.Target
	// own are the objects' TF frames, through which nothing may be looked up.
	own     []string
	timeout time.Duration
	buffer  *tf.Buffer
}

// newTarget is nil if the outputs stay in the image's frame.
func newTarget(values params.Values, watched show.List, warn func(string)) (*target, error) {
	limits, err := tf.NewLimits(values["tf_error"].([]float64))
	if err != nil {
		return nil, fmt.Errorf("%w: tf_error %w", ErrUsage, err)
	}
	frame := values["target_frame"].(string)
	if frame == "" {
		return nil, nil
	}
	t := &target{Target: capture.Target{Frame: tf.Name(frame), Limits: limits}, timeout: seconds(values["transform_timeout"]), buffer: tf.NewBuffer(warn)}
	if err := watched.CheckTarget(t.Frame); err != nil {
		return nil, fmt.Errorf("%w: target_frame %w", ErrUsage, err)
	}
	for _, w := range watched {
		t.own = append(t.own, w.TFFrames()...)
	}
	return t, nil
}

// note is an object's TargetNote.
func (t *target) note(w *show.Watched) (note string, promised bool) {
	if t == nil {
		return "", true
	}
	return w.TargetNote(t.Target)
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
	ctx, stop := context.WithDeadline(ctx, f.at.Add(t.timeout))
	defer stop()
	t.Locate(&f.Capture, " within "+t.timeout.String(), func() (tf.Fix, error) {
		return t.buffer.Locate(ctx, t.Frame, f.Header.FrameID, f.Header.Stamp.SinceEpoch(), t.Limits)
	})
}
