package main

import (
	"context"
	"errors"
	"strings"
	"time"

	"slue/bags"
	"slue/internal/show/overlay"
	"slue/internal/show/watch"
	"slue/msgs"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// recorder writes what the node would publish, on the clock of the frames' stamps.
type recorder struct {
	bag     *bags.Writer
	watched watch.List
	levels  []*conformal.Level
	options uncertainty.Options
	overlay bool

	clock clock
	// These are by the clock's elapsed time.
	refinedAt, reportedAt time.Duration
	refined               bool
}

func newRecorder(path string, watched watch.List, levels []*conformal.Level, options uncertainty.Options, overlay bool) (*recorder, error) {
	bag, err := bags.Create(path)
	options.Order = 2
	return &recorder{bag: bag, watched: watched, levels: levels, options: options, overlay: overlay}, err
}

func (r *recorder) write(topic string, message any) error {
	return r.bag.Write(strings.Replace(topic, "~", "/slue", 1), r.clock.now, message)
}

func (r *recorder) add(ctx context.Context, f *answered) (err error) {
	r.clock.tick(f.Header.Stamp.SinceEpoch())
	now := r.clock.elapsed()
	for topic, message := range r.watched.Messages(f.Header, f.answers) {
		err = errors.Join(err, r.write(topic, message))
	}
	if r.overlay && f.overlay.Width > 0 {
		err = errors.Join(err, r.write(msgs.TopicOverlay, overlay.Message(f.Header, f.overlay)))
	}
	due := !r.refined || now-r.refinedAt >= time.Second
	for _, a := range f.answers {
		if due && a.Status == uncertainty.OK {
			r.refined, r.refinedAt = true, now
			refined := a.Observation.Bound(ctx, r.levels[a.Index], r.options)
			err = errors.Join(err, r.write(msgs.TopicRefined, a.Target.Ellipsoid(f.Header, &refined)))
		}
	}
	if elapsed := now - r.reportedAt; elapsed >= time.Second {
		r.reportedAt = now
		report := msgs.DiagnosticArray{Header: msgs.Header{Stamp: f.Header.Stamp}, Status: r.watched.Report(elapsed, "")}
		err = errors.Join(err, r.write(msgs.TopicDiagnostics, report))
	}
	return err
}

func (r *recorder) Commit() error { return r.bag.Commit() }
func (r *recorder) Discard()      { r.bag.Discard() }
