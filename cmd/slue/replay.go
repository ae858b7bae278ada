package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"slue/internal/presentation/dataset"
	"slue/internal/presentation/health"
	"slue/internal/presentation/lines"
	"slue/pipeline"
	"slue/uncertainty"
)

type replayCommand struct {
	dataFlags
	Calibration string   `placeholder:"FILE" help:"Default: the object folder's own."`
	Out         string   `placeholder:"BAG" help:"Also write the node's topics: to one file if this ends in .mcap, else to a bag folder."`
	Overlay     bool     `negatable:"" default:"true" help:"Write the overlay images to --out."`
	Alpha       *float64 `help:"The share of frames that the bound may miss (default: the calibration's)."`
	Split       bool     `help:"Also bound translation and rotation alone, for smaller marginals."`
}

func (*replayCommand) Help() string {
	return `Writes one JSON line a frame to standard output.

Examples:

  slue replay --object models/racecar bags/demo
  slue replay --object car --topic /cam/image_raw --out bounded flight
  slue replay --object car --camera camera.yaml photos/`
}

func (c *replayCommand) Validate() error { return checkAlpha(*cmp.Or(c.Alpha, new(0.1))) }

func (c *replayCommand) Run(ctx context.Context, out io.Writer) error {
	object, calibration, err := pipeline.Load(c.Object, c.Calibration)
	if err != nil {
		return err
	}
	level, err := calibration.Scores.At(*cmp.Or(c.Alpha, &calibration.Alpha))
	if err != nil {
		return err
	}
	for _, warning := range calibration.Warnings(level) {
		slog.Warn(warning)
	}
	return c.with(object, nil, func(observer dataset.Observer, source dataset.Source) error {
		monitor, options := health.New("slue", object.Name, calibration), uncertainty.Options{Split: c.Split}
		var record *recorder
		if c.Out != "" {
			if record, err = newRecorder(c.Out, object, monitor, level, options, c.Overlay); err != nil {
				return err
			}
			defer record.bag.Discard()
		}

		encoder, frames, bounded := lines.Encoder(out), 0, 0
		var writeErr error
		err := observer.Each(ctx, source, calibration.Tracks(), nil, func(f *dataset.Observed) error {
			r := f.Observation.Bound(ctx, level, options)
			frames++
			if r.Status == uncertainty.OK {
				bounded++
			}
			monitor.Received()
			if warning := monitor.Processed(&r, r.Times.Decode+r.Times.Detect+r.Times.Fit+r.Times.Solve); warning != "" {
				slog.Warn(warning)
			}
			if writeErr = encoder.Encode(lines.FromResult(f.ID, f.Header.Stamp.SinceEpoch(), &r)); writeErr == nil && record != nil {
				writeErr = record.add(ctx, f, &r)
			}
			return writeErr
		})
		slog.Info(fmt.Sprintf("%d of %d frames bounded", bounded, frames))
		// What was read before a cut or an interruption is still worth keeping.
		if record != nil && writeErr == nil && frames > 0 {
			err = errors.Join(err, record.bag.Commit())
		}
		if err == nil && frames == 0 {
			err = fmt.Errorf("%s holds no frames", c.Data)
		}
		return err
	})
}
