package node

import (
	"context"
	"fmt"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/presentation/reframe"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
)

// target follows TF, to put the outputs in the frame that the parameter target_frame names.
type target struct {
	frame string
	// object is our own TF frame, through which nothing may be looked up.
	object  string
	timeout time.Duration
	buffer  *tf.Buffer
}

// newTarget is nil if the outputs stay in the image's frame.
func newTarget(frame string, timeout time.Duration, messages msgs.Outputs) (*target, error) {
	if frame == "" {
		return nil, nil
	}
	object, ok := messages.Child(frame)
	if !ok {
		return nil, fmt.Errorf("%w: target_frame is %q, and must name a frame other than the object's own, %q", ErrUsage, frame, object)
	}
	return &target{frame: tf.Name(frame), object: object, timeout: timeout, buffer: tf.NewBuffer()}, nil
}

func (t *target) receive(data []byte, static bool) {
	var message msgs.TFMessage
	if msgs.Unmarshal(data, &message) != nil {
		return
	}
	for _, link := range message.Transforms {
		if tf.Name(link.ChildFrameID) != t.object {
			t.buffer.Add(link, static)
		}
	}
}

// locate finds how to move a frame's outputs. If TF cannot say, it makes the result invalid.
func (t *target) locate(ctx context.Context, f *arrival, result *pipeline.Result) reframe.Move {
	if t == nil {
		return reframe.Move{}
	}
	// An invalid result has no pose, so only its header changes.
	renamed := reframe.Move{Frame: t.frame, Camera: geom.Pose{R: geom.Identity}}
	if result.Status == uncertainty.Invalid {
		return renamed
	}
	ctx, stop := context.WithDeadline(ctx, f.at.Add(t.timeout))
	defer stop()
	camera, err := t.buffer.Lookup(ctx, t.frame, f.header.FrameID, f.header.Stamp.SinceEpoch())
	if err != nil {
		reason := fmt.Sprintf("no transform to the target_frame %q within %v: %v", t.frame, t.timeout, err)
		// The whole frame is unusable, or diagnostics would blame the calibration for a bound that was withheld.
		unusable := pipeline.Observation{Status: uncertainty.Invalid, Reason: reason, Times: result.Times}
		*result = unusable.Bound(ctx, nil, uncertainty.Options{})
		return renamed
	}
	return reframe.Move{Frame: t.frame, Camera: camera}
}
