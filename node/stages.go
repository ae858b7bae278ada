package node

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"slue/detector"
	"slue/internal/presentation/reframe"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
)

// A frame passes through three stages, which run side by side: decode, detect and answer.

type arrival struct {
	pipeline.Frame
	header msgs.Header
	at     time.Time
}

type observedFrame struct {
	arrival
	observation pipeline.Observation
	image       detector.Image
}

// pass hands a frame to the next stage, and counts the one that was still waiting there.
func pass[T any](n *node, to latest[T], frame T) {
	if displaced := to.put(frame); displaced {
		n.monitor.Dropped()
	}
}

func (n *node) decode(ctx context.Context) {
	for f := range n.frames.until(ctx) {
		// On one core nothing overlaps, and a frame that is then dropped would have been decoded for nothing.
		if runtime.GOMAXPROCS(0) > 1 {
			f.Frame = f.Decoded()
		}
		pass(n, n.decoded, f)
	}
}

func (n *node) detect(ctx context.Context) {
	observe := n.pipeline.Observe
	if n.settings.Load().level.Tracks {
		observe = n.pipeline.Track
	}
	for f := range n.decoded.until(ctx) {
		observation, image := observe(f.Frame)
		pass(n, n.observed, observedFrame{f, observation, image})
	}
}

func (n *node) answer(ctx context.Context) {
	var complained complaints
	for f := range n.observed.until(ctx) {
		complaint := n.answerFrame(ctx, &f)
		if complaint != "" && complained.due(complaint) {
			n.warn("%s", complaint)
		}
	}
}

// answerFrame publishes all the outputs for one frame, and returns what is wrong with it, if anything.
func (n *node) answerFrame(ctx context.Context, f *observedFrame) (complaint string) {
	s := n.settings.Load()
	result := f.observation.Bound(ctx, s.level, uncertainty.Options{Split: s.split})
	move := n.target.locate(ctx, &f.arrival, &result)
	if ctx.Err() != nil {
		return ""
	}
	n.publishResult(&f.arrival, &result, f.image, move)

	switch result.Status {
	case uncertainty.OK:
		n.bounded.put(boundedFrame{f.header, move, f.observation})
		if child, ok := n.messages.Child(f.header.FrameID); !ok {
			return fmt.Sprintf("no TF is sent from the image's frame %q to %q: they must differ, and not be empty", f.header.FrameID, child)
		}
	case uncertainty.Invalid, uncertainty.Failed:
		return result.Reason
	default:
	}
	return ""
}

func (n *node) publishResult(f *arrival, result *pipeline.Result, image detector.Image, move reframe.Move) {
	if !n.subscribed(msgs.TopicOverlay) {
		image = detector.Image{}
	}
	for topic, message := range n.messages.Frame(f.header, result, image) {
		n.publish(topic, move.Message(message))
		if topic != msgs.TopicEllipsoid {
			continue
		}
		warning := n.monitor.Processed(result, time.Since(f.at))
		if warning != "" {
			n.warn("%s", warning)
		}
	}
}
