package main

import (
	"context"
	"errors"
	"strings"
	"time"

	"slue/bags"
	"slue/detector"
	"slue/internal/presentation/dataset"
	"slue/internal/presentation/health"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// recorder writes what the node would publish, on the clock of the frames' stamps.
type recorder struct {
	bag     *bags.Writer
	outputs msgs.Outputs
	monitor *health.Monitor
	level   *conformal.Level
	options uncertainty.Options
	overlay bool

	clock clock
	// These are by the clock's elapsed time.
	refinedAt, reportedAt time.Duration
	refined               bool
}

func newRecorder(path string, object *detector.Object, monitor *health.Monitor, level *conformal.Level, options uncertainty.Options, overlay bool) (*recorder, error) {
	bag, err := bags.Create(path)
	options.Order = 2
	return &recorder{bag: bag, outputs: msgs.Outputs{Object: object}, monitor: monitor, level: level, options: options, overlay: overlay}, err
}

func (r *recorder) write(topic string, message any) error {
	return r.bag.Write(strings.Replace(topic, "~", "/slue", 1), r.clock.now, message)
}

func (r *recorder) add(ctx context.Context, f *dataset.Observed, result *pipeline.Result) (err error) {
	r.clock.tick(f.Header.Stamp.SinceEpoch())
	now, image := r.clock.elapsed(), f.Image
	if !r.overlay {
		image = detector.Image{}
	}
	for topic, message := range r.outputs.Frame(f.Header, result, image) {
		err = errors.Join(err, r.write(topic, message))
	}
	if result.Status == uncertainty.OK && (!r.refined || now-r.refinedAt >= time.Second) {
		r.refined, r.refinedAt = true, now
		err = errors.Join(err, r.write(msgs.TopicRefined, r.outputs.Ellipsoid(f.Header, new(f.Observation.Bound(ctx, r.level, r.options)))))
	}
	if elapsed := now - r.reportedAt; elapsed >= time.Second {
		r.reportedAt = now
		report := msgs.DiagnosticArray{Header: msgs.Header{Stamp: f.Header.Stamp}, Status: r.monitor.Report(elapsed, "")}
		err = errors.Join(err, r.write(msgs.TopicDiagnostics, report))
	}
	return err
}

func (r *recorder) Commit() error { return r.bag.Commit() }
func (r *recorder) Discard()      { r.bag.Discard() }
