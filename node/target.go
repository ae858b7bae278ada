package node

import (
	"context"
	"fmt"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/show/reframe"
	"slue/internal/show/watch"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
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
func newTarget(frame string, timeout time.Duration, watched watch.List) (*target, error) {
	if frame == "" {
		return nil, nil
	}
	t := &target{frame: tf.Name(frame), timeout: timeout, buffer: tf.NewBuffer()}
	for _, object := range watched {
		t.own = append(t.own, object.Frames()...)
		if child, ok := object.Child(frame); !ok || slices.Contains(t.own, t.frame) {
			return nil, fmt.Errorf("%w: target_frame is %q, and must name a frame other than the object's own, %q", ErrUsage, frame, child)
		}
	}
	return t, nil
}

func (t *target) receive(data []byte, static bool) {
	var message msgs.TFMessage
	if msgs.Unmarshal(data, &message) != nil {
		return
	}
	for _, link := range message.Transforms {
		if !slices.Contains(t.own, tf.Name(link.ChildFrameID)) {
			t.buffer.Add(link, static)
		}
	}
}

// locate finds how to move a frame's outputs. If TF cannot say, it makes the answers invalid.
func (t *target) locate(ctx context.Context, f *arrival, answers []watch.Answer) reframe.Move {
	if t == nil {
		return reframe.Move{}
	}
	// An invalid result has no pose, so only its header changes.
	renamed := reframe.Move{Frame: t.frame, Camera: geom.Pose{R: geom.Identity}}
	if !slices.ContainsFunc(answers, func(a watch.Answer) bool { return a.Status != uncertainty.Invalid }) {
		return renamed
	}
	ctx, stop := context.WithDeadline(ctx, f.at.Add(t.timeout))
	defer stop()
	camera, err := t.buffer.Lookup(ctx, t.frame, f.header.FrameID, f.header.Stamp.SinceEpoch())
	if err != nil {
		reason := fmt.Sprintf("no transform to the target_frame %q within %v: %v", t.frame, t.timeout, err)
		// The whole frame is unusable, or diagnostics would blame the calibration for a bound that was withheld.
		for i, a := range answers {
			unusable := pipeline.Observation{Status: uncertainty.Invalid, Reason: reason, Instance: a.Observation.Instance, Times: a.Times}
			answers[i].Result = unusable.Bound(ctx, nil, uncertainty.Options{})
		}
		return renamed
	}
	return reframe.Move{Frame: t.frame, Camera: camera}
}
