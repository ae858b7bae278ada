package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"slue/internal/ground/progress"
	"slue/internal/presentation/dataset"
	"slue/internal/presentation/health"
	"slue/internal/presentation/lines"
	"slue/pipeline"
	"slue/uncertainty"
)

type replayCommand struct {
	dataFlags
	Data        string   `arg:"" help:"A bag, a film, a BOP scene or split, or a folder of images."`
	Calibration string   `placeholder:"FILE" help:"Default: the object folder's own."`
	Out         string   `placeholder:"BAG" help:"Also write the node's topics: to one file if this ends in .mcap, else to a bag folder."`
	Video       string   `placeholder:"FILE" help:"Also write the overlay, as an MP4."`
	Overlay     bool     `negatable:"" default:"true" help:"Write the overlay images to --out."`
	Alpha       *float64 `help:"The share of frames that the bound may miss (default: the calibration's)."`
	Split       bool     `help:"Also bound translation and rotation alone, for smaller marginals."`
}

func (*replayCommand) Help() string {
	return `Writes one JSON line a frame to standard output.

Examples:

  slue replay --object models/racecar bags/demo
  slue replay --object car --topic /cam/image_raw --out bounded flight
  slue replay --object car --camera camera.yaml --video bounded.mp4 walk.mp4`
}

func (c *replayCommand) Validate() error { return checkAlpha(*cmp.Or(c.Alpha, new(0.1))) }

// An output is a file that gets every frame's result, and appears whole or not at all.
type output interface {
	add(context.Context, *dataset.Observed, *pipeline.Result) error
	Commit() error
	Discard()
}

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
	monitor, options := health.New("slue", object.Name, calibration), uncertainty.Options{Split: c.Split}
	return c.with(c.options(object), []string{c.Data}, func(observer dataset.Observer, source dataset.Source) error {
		var outputs []output
		if c.Out != "" {
			record, err := newRecorder(c.Out, object, monitor, level, options, c.Overlay)
			if err != nil {
				return err
			}
			defer record.Discard()
			outputs = append(outputs, record)
		}
		if c.Video != "" {
			film, err := newFilmer(c.Video, c.Data, object)
			if err != nil {
				return err
			}
			defer film.Discard()
			outputs = append(outputs, film)
		}

		encoder, frames, bounded := lines.Encoder(out), 0, 0
		bar := progress.Beside(out, "bounding", source.Len())
		var writeErr error
		err := observer.Each(ctx, source, calibration.Tracks(), nil, func(f *dataset.Observed) error {
			bar.Step()
			r := f.Observation.Bound(ctx, level, options)
			frames++
			if r.Status == uncertainty.OK {
				bounded++
			}
			monitor.Received()
			if warning := monitor.Processed(&r, r.Times.Decode+r.Times.Detect+r.Times.Fit+r.Times.Solve); warning != "" {
				slog.Warn(warning)
			}
			writeErr = encoder.Encode(lines.FromResult(f.ID, f.Header.Stamp.SinceEpoch(), &r))
			for _, o := range outputs {
				writeErr = errors.Join(writeErr, o.add(ctx, f, &r))
			}
			return writeErr
		})
		bar.Done()
		slog.Info(fmt.Sprintf("%d of %d frames bounded", bounded, frames))
		if frames == 0 {
			return cmp.Or(err, fmt.Errorf("%s holds no frames", c.Data))
		}
		if writeErr != nil {
			return writeErr
		}
		// What was read before a cut or an interruption is still worth keeping.
		for _, o := range outputs {
			err = errors.Join(err, o.Commit())
		}
		return err
	})
}
