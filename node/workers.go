package node

import (
	"context"
	"time"

	"slue/internal/estimate"
	"slue/internal/ground/wire"
	"slue/internal/show/messages"
	"slue/uncertainty"
)

// refine solves the latest bounded frame again at order 2, once a period. No frame is refined twice.
func (n *node) refine(ctx context.Context) {
	var last time.Time
	for {
		var due <-chan time.Time
		var frames <-chan []estimate.Answer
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
		case answers := <-frames:
			last = time.Now()
			for _, a := range answers {
				refined := a.Again(ctx, s.promises[a.Observation.Object], uncertainty.Options{Order: 2, Split: s.split})
				if ctx.Err() == nil {
					n.publish(messages.TopicRefined, messages.Ellipsoid(&refined))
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
			statuses := append(n.watched.Report(now.Sub(last), fault), n.stateReport()...)
			n.publish(messages.TopicDiagnostics, wire.DiagnosticArray{Header: wire.Header{Stamp: wire.TimeOf(n.clock.Now())}, Status: statuses})
			last = now
		}
	}
}
