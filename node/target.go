package node

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"slue/internal/capture"
	"slue/internal/ground/tf"
	"slue/internal/show"
	"slue/node/internal/params"
)

// target follows TF, to put the outputs in the frame that the parameter target_frame names.
type target struct {
	capture.Target
	timeout time.Duration
	buffer  *tf.Buffer
}

// newTarget is nil if the outputs stay in the image's frame.
func newTarget(values params.Values, watched show.List, buffer *tf.Buffer) (*target, error) {
	limits, err := tf.NewLimits(values["tf_error"].([]float64))
	if err != nil {
		return nil, fmt.Errorf("%w: tf_error %w", ErrUsage, err)
	}
	frame := cmp.Or(values["target_frame"].(string), watched.JoinedIn())
	if frame == "" {
		return nil, nil
	}
	t := &target{Target: capture.Target{Frame: tf.Name(frame), Limits: limits}, timeout: seconds(values["transform_timeout"]), buffer: buffer}
	if err := watched.CheckTarget(t.Frame); err != nil {
		return nil, fmt.Errorf("%w: target_frame %w", ErrUsage, err)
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
