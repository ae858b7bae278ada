package node

import (
	"context"
	"fmt"
	"slices"
	"time"

	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/show/messages"
	"slue/internal/show/overlay"
	"slue/uncertainty"
)

// A frame passes through three stages, which run side by side: prepare, observe and answer.

type arrival struct {
	capture.Capture
	at time.Time
}

type observedFrame struct {
	estimate.Observed
	arrivedAt time.Time
}

// pass hands a frame to the next stage, and counts the one that was still waiting there.
func pass[T any](n *node, to latest[T], frame T) {
	displaced := to.put(frame)
	if displaced {
		n.watched.Dropped()
	}
}

func (n *node) observe(ctx context.Context) {
	for f := range n.prepared.until(ctx) {
		pass(n, n.observed, observedFrame{n.estimator.Observe(f.Capture), f.at})
	}
}

func (n *node) answer(ctx context.Context) {
	var complained complaints
	for f := range n.observed.until(ctx) {
		s := n.settings.Load()
		answers := s.promises.Bound(ctx, f.Observations, uncertainty.Options{Split: s.split})
		if ctx.Err() != nil {
			return
		}
		// Whoever has heard an answer can then locate by it.
		n.estimator.Follow(s.promises, answers)
		n.publishFrame(&f, answers)
		if n.waiting.Load() > 0 {
			n.answered.put(answered{slices.Clone(answers), f.arrivedAt})
		}
		complained.tell(n.complaintOf(answers), n.warn)

		bounded := slices.DeleteFunc(answers, func(a estimate.Answer) bool { return a.Status != uncertainty.OK })
		if len(bounded) > 0 {
			n.bounded.put(bounded)
		}
	}
}

// publishFrame sends the ellipsoids before it makes anything else, since they are what a controller waits for.
func (n *node) publishFrame(f *observedFrame, answers []estimate.Answer) {
	n.publishAll(messages.Ellipsoids(answers))
	latency := time.Since(f.arrivedAt)
	for _, a := range answers {
		warning := n.watched.Processed(&a, latency)
		if warning != "" {
			n.warn("%s", warning)
		}
	}
	n.publishAll(n.watched.Objects().Others(answers))
	if !n.subscribed(messages.TopicOverlay) {
		return
	}
	if drawn, err := overlay.DrawAll(f.Shown, answers); err == nil {
		n.publish(messages.TopicOverlay, overlay.Message(answers[0].Observation.Header, drawn))
	}
}

// complaintOf is the first thing that is wrong with a frame's answers, if anything is.
func (n *node) complaintOf(answers []estimate.Answer) string {
	for _, a := range answers {
		w := n.watched.Of(&a)
		switch a.Status {
		case uncertainty.OK:
			if link, ok := w.Transform(&a); !ok {
				return fmt.Sprintf("no TF is sent from the image's frame %q to %q: they must differ, and not be empty", link.Header.FrameID, link.ChildFrameID)
			}
		case uncertainty.Invalid:
			return a.Reason
		case uncertainty.Failed:
			return w.Prefix + a.Reason
		default:
		}
	}
	return ""
}
