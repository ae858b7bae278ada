package node

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"slue/detector"
	"slue/internal/show/overlay"
	"slue/internal/show/reframe"
	"slue/internal/show/watch"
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
	seen  [][]pipeline.Observation
	image detector.Image
}

// pass hands a frame to the next stage, and counts the one that was still waiting there.
func pass[T any](n *node, to latest[T], frame T) {
	if displaced := to.put(frame); displaced {
		n.watched.Dropped()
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
	tracks := n.watched.Tracks()
	for f := range n.decoded.until(ctx) {
		seen, image := n.group.Observe(f.Frame, tracks)
		pass(n, n.observed, observedFrame{f, seen, image})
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
	answers := n.watched.Bound(ctx, f.seen, s.levels, uncertainty.Options{Split: s.split})
	move := n.target.locate(ctx, &f.arrival, answers)
	if ctx.Err() != nil {
		return ""
	}
	n.publishAnswers(f, answers, move)

	for _, a := range answers {
		complaint = cmp.Or(complaint, complaintOf(&a, f.header.FrameID))
	}
	bounded := slices.DeleteFunc(answers, func(a watch.Answer) bool { return a.Status != uncertainty.OK })
	if len(bounded) > 0 {
		n.bounded.put(boundedFrame{f.header, move, bounded})
	}
	return complaint
}

func complaintOf(a *watch.Answer, frame string) string {
	switch a.Status {
	case uncertainty.OK:
		if child, ok := a.Target.Child(frame); !ok {
			return fmt.Sprintf("no TF is sent from the image's frame %q to %q: they must differ, and not be empty", frame, child)
		}
	case uncertainty.Invalid:
		return a.Reason
	case uncertainty.Failed:
		return a.Target.Prefix + a.Reason
	default:
	}
	return ""
}

func (n *node) publishAnswers(f *observedFrame, answers []watch.Answer, move reframe.Move) {
	for topic, message := range n.watched.Messages(f.header, answers) {
		n.publish(topic, move.Message(message))
		for i := 0; topic == msgs.TopicEllipsoids && i < len(answers); i++ {
			warning := answers[i].Processed(time.Since(f.at))
			if warning != "" {
				n.warn("%s", warning)
			}
		}
	}
	if !n.subscribed(msgs.TopicOverlay) {
		return
	}
	if drawn, err := watch.Overlay(f.image, answers); err == nil {
		n.publish(msgs.TopicOverlay, overlay.Message(f.header, drawn))
	}
}
