package node

import (
	"context"
	"time"

	"slue/internal/show/reframe"
	"slue/internal/show/watch"
	"slue/msgs"
	"slue/uncertainty"
)

type boundedFrame struct {
	header  msgs.Header
	move    reframe.Move
	answers []watch.Answer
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
			for _, a := range f.answers {
				result := a.Observation.Bound(ctx, s.levels[a.Index], uncertainty.Options{Order: 2, Split: s.split})
				if ctx.Err() == nil {
					n.publish(msgs.TopicRefined, f.move.Message(a.Target.Ellipsoid(f.header, &result)))
				}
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
			n.publish(msgs.TopicDiagnostics, msgs.DiagnosticArray{Header: msgs.Header{Stamp: n.inputs.now()}, Status: n.watched.Report(now.Sub(last), fault)})
			last = now
		}
	}
}
