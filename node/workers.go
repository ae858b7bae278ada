package node

import (
	"context"
	"fmt"
	"time"

	"slue/detector"
	"slue/internal/presentation/reframe"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
)

type arrival struct {
	pipeline.Frame
	header msgs.Header
	at     time.Time
}

type boundedFrame struct {
	header      msgs.Header
	move        reframe.Move
	observation *pipeline.Observation
}

// repeatAfter is how long the same complaint stays out of the log.
const repeatAfter = 10 * time.Second

// complaints keeps a fault that comes with every frame from flooding the log.
type complaints struct {
	last string
	at   time.Time
}

func (c *complaints) due(text string) bool {
	since := time.Since(c.at)
	if since < time.Second || since < repeatAfter && text == c.last {
		return false
	}
	*c = complaints{last: text, at: time.Now()}
	return true
}

// process answers the latest frame, again and again.
func (n *node) process(ctx context.Context) {
	var complained complaints
	for {
		select {
		case <-ctx.Done():
			return
		case f := <-n.frames:
			complaint := n.answer(ctx, &f)
			if complaint != "" && complained.due(complaint) {
				n.warn("%s", complaint)
			}
		}
	}
}

// answer publishes all the outputs for one frame, and returns what is wrong with it, if anything.
func (n *node) answer(ctx context.Context, f *arrival) (complaint string) {
	observation, image := n.pipeline.Observe(f.Frame)
	s := n.settings.Load()
	result := observation.Bound(ctx, s.level, uncertainty.Options{Split: s.split})
	move := n.target.locate(ctx, f, &result)
	if ctx.Err() != nil {
		return ""
	}
	n.publishResult(f, &result, image, move)

	switch result.Status {
	case uncertainty.OK:
		n.bounded.put(boundedFrame{f.header, move, &observation})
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

// refine solves the latest bounded frame again at order 2, once a period. No frame is refined twice.
func (n *node) refine(ctx context.Context) {
	var last time.Time
	for {
		var due <-chan time.Time
		var frames <-chan boundedFrame
		s := n.settings.Load()
		if wait := s.refinePeriod - time.Since(last); wait > 0 {
			due = time.After(wait)
		} else if s.refinePeriod > 0 {
			frames = n.bounded
		}
		select {
		case <-ctx.Done():
			return
		case <-n.changed:
		case <-due:
		case f := <-frames:
			last = time.Now()
			result := f.observation.Bound(ctx, s.level, uncertainty.Options{Order: 2, Split: s.split})
			if ctx.Err() == nil {
				n.publish(msgs.TopicRefined, f.move.Message(n.messages.Ellipsoid(f.header, &result)))
			}
		}
	}
}

func (n *node) diagnose(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	last := time.Now()
	var loggedAt time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case now := <-ticker.C:
			fault := n.inputs.starvation()
			if fault != "" && now.Sub(loggedAt) > repeatAfter {
				loggedAt = now
				n.warn("%s", fault)
			}
			n.publish(msgs.TopicDiagnostics, msgs.DiagnosticArray{Header: msgs.Header{Stamp: n.inputs.now()}, Status: n.monitor.Report(now.Sub(last), fault)})
			last = now
		}
	}
}
