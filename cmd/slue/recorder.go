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

	// clock never goes back, though stamps may, so that a player keeps the frames' order.
	clock, lastStamp      time.Duration
	refinedAt, reportedAt time.Duration
	started, refined      bool
}

func newRecorder(path string, object *detector.Object, monitor *health.Monitor, level *conformal.Level, options uncertainty.Options, overlay bool) (*recorder, error) {
	bag, err := bags.Create(path)
	options.Order = 2
	return &recorder{bag: bag, outputs: msgs.Outputs{Object: object}, monitor: monitor, level: level, options: options, overlay: overlay}, err
}

func (r *recorder) write(topic string, message any) error {
	return r.bag.Write(strings.Replace(topic, "~", "/slue", 1), r.clock, message)
}

func (r *recorder) tick(stamp time.Duration) {
	switch {
	case !r.started:
		r.clock, r.reportedAt, r.started = stamp, stamp, true
	case stamp > r.lastStamp:
		r.clock += stamp - r.lastStamp
	default:
		r.clock += time.Second / 30
	}
	r.lastStamp = stamp
}

func (r *recorder) add(ctx context.Context, f *dataset.Observed, result *pipeline.Result) (err error) {
	r.tick(f.Header.Stamp.SinceEpoch())
	if !r.overlay {
		f.Image = detector.Image{}
	}
	for topic, message := range r.outputs.Frame(f.Header, result, f.Image) {
		err = errors.Join(err, r.write(topic, message))
	}
	if result.Status == uncertainty.OK && (!r.refined || r.clock-r.refinedAt >= time.Second) {
		r.refined, r.refinedAt = true, r.clock
		err = errors.Join(err, r.write(msgs.TopicRefined, r.outputs.Ellipsoid(f.Header, new(f.Observation.Bound(ctx, r.level, r.options)))))
	}
	if elapsed := r.clock - r.reportedAt; elapsed >= time.Second {
		r.reportedAt = r.clock
		report := msgs.DiagnosticArray{Header: msgs.Header{Stamp: f.Header.Stamp}, Status: r.monitor.Report(elapsed, "")}
		err = errors.Join(err, r.write(msgs.TopicDiagnostics, report))
	}
	return err
}
