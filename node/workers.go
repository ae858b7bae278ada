package node

import (
	"context"
	"fmt"
	"time"

	"slue/detector"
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
	observation *pipeline.Observation
}

// repeatAfter is how long the same complaint stays out of the log.
const repeatAfter = 10 * time.Second

// process answers the latest frame, again and again.
func (n *node) process(ctx context.Context) {
	var complaint string
	var complainedAt time.Time
	complain := func(text string) {
		if since := time.Since(complainedAt); since > repeatAfter || text != complaint && since > time.Second {
			complaint, complainedAt = text, time.Now()
			n.warn("%s", text)
		}
	}
	for {
		var f arrival
		select {
		case <-ctx.Done():
			return
		case f = <-n.frames:
		}
		observation, image := n.pipeline.Observe(f.Frame)
		s := n.settings.Load()
		result := observation.Bound(ctx, s.level, uncertainty.Options{Split: s.split})
		if ctx.Err() != nil {
			return
		}
		if !n.subscribed(msgs.TopicOverlay) {
			image = detector.Image{}
		}
		for topic, message := range n.messages.Frame(f.header, &result, image) {
			if n.publish(topic, message); topic != msgs.TopicEllipsoid {
				continue
			}
			if warning := n.monitor.Processed(&result, time.Since(f.at)); warning != "" {
				n.warn("%s", warning)
			}
		}

		switch result.Status {
		case uncertainty.OK:
			n.bounded.put(boundedFrame{f.header, &observation})
			if child, ok := n.messages.Child(f.header.FrameID); !ok {
				complain(fmt.Sprintf("no TF is sent from the image's frame %q to %q: they must differ, and not be empty", f.header.FrameID, child))
			}
		case uncertainty.Invalid, uncertainty.Failed:
			complain(result.Reason)
		default:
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
				n.publish(msgs.TopicRefined, n.messages.Ellipsoid(f.header, &result))
			}
		}
	}
}

func (n *node) diagnose(ctx context.Context) {
	ticker, last := time.NewTicker(time.Second), time.Now()
	defer ticker.Stop()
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
