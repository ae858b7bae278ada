package main

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"slue/bags"
	"slue/internal/estimate"
	"slue/internal/ground/wire"
	"slue/internal/show"
	"slue/internal/show/messages"
	"slue/internal/show/overlay"
	"slue/uncertainty"
)

// recorder writes what the node would publish, on the clock of the frames' stamps.
type recorder struct {
	bag      *bags.Writer
	watched  show.List
	promises estimate.Promises
	options  uncertainty.Options
	overlay  bool

	clock clock
	// These are by the clock's elapsed time.
	refinedAt, reportedAt time.Duration
	refined               bool
}

func newRecorder(path string, watched show.List, promises estimate.Promises, options uncertainty.Options, withOverlay bool) (*recorder, error) {
	bag, err := bags.Create(path)
	options.Order = 2
	return &recorder{bag: bag, watched: watched, promises: promises, options: options, overlay: withOverlay}, err
}

func (r *recorder) write(topic string, message any) error {
	return r.bag.Write(strings.Replace(topic, "~", "/slue", 1), r.clock.now, message)
}

func (r *recorder) add(ctx context.Context, f *answered) (err error) {
	r.clock.tick(f.Header.Stamp.SinceEpoch())
	now := r.clock.elapsed()
	for _, m := range slices.Concat(messages.Ellipsoids(f.answers), r.watched.Objects().Others(f.answers), r.stateMessages(f)) {
		err = cmp.Or(err, r.write(m.Topic, m.Body))
	}
	if r.overlay && f.overlay.Width > 0 {
		err = cmp.Or(err, r.write(messages.TopicOverlay, overlay.Message(f.Header, f.overlay)))
	}
	due := !r.refined || now-r.refinedAt >= time.Second
	for _, a := range f.answers {
		if due && a.Status == uncertainty.OK {
			r.refined, r.refinedAt = true, now
			refined := a.Again(ctx, r.promises[a.Observation.Object], r.options)
			err = cmp.Or(err, r.write(messages.TopicRefined, messages.Ellipsoid(&refined)))
		}
	}
	if elapsed := now - r.reportedAt; elapsed >= time.Second {
		r.reportedAt = now
		report := wire.DiagnosticArray{Header: wire.Header{Stamp: f.Header.Stamp}, Status: r.watched.Report(elapsed, "")}
		err = cmp.Or(err, r.write(messages.TopicDiagnostics, report))
	}
	return err
}

// stateMessages are sent once for each frame, for the time of its lines' states.
func (r *recorder) stateMessages(f *answered) []messages.Message {
	if f.states == nil {
		return nil
	}
	objects := r.watched.Objects()
	markers := objects.StateMarkers(f.statesAt, f.states[0].Header.Stamp.SinceEpoch())
	return append(objects.States(f.states), messages.Message{Topic: messages.TopicStateMarkers, Body: markers})
}

func (r *recorder) Commit() error { return r.bag.Commit() }
func (r *recorder) Discard()      { r.bag.Discard() }
