package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"

	"slue/detector"
	"slue/eval"
	"slue/internal/ground/typed"
	"slue/internal/presentation/dataset"
	"slue/pipeline"
)

type evalCommand struct {
	labelledFlags
	Out         string   `required:"" placeholder:"DIR" help:"Where to write report.html and report.json."`
	Calibration string   `placeholder:"FILE" help:"Test this calibration on every frame (default: halve the frames, in their order and at random)."`
	Methods     []string `placeholder:"NAME" help:"Any of ${methods} (default: all)."`
	Splits      int      `default:"40" help:"How many random splits."`
	Sample      int      `default:"100" help:"The most frames that the slow methods run on; 0 is all."`
}

func (*evalCommand) Help() string {
	return `Examples:

  slue eval --object models/lmo-can --out report lmo/test/000002
  slue eval --object models/racecar --calibration models/racecar/calibration.json --methods fit-1,tight-1 --out report bags/demo`
}

func (c *evalCommand) Validate() error {
	err := c.check()
	if c.Splits < 2 || c.Splits > 10000 || c.Sample < 0 {
		err = errors.New("--splits must be from 2 to 10000, and --sample must not be negative")
	}
	for _, name := range c.Methods {
		err = errors.Join(err, typed.OneOf("a method", name, eval.Methods()...))
	}
	return err
}

func (c *evalCommand) Run(ctx context.Context) (err error) {
	options := eval.Options{Methods: c.Methods, Splits: c.Splits, Sample: c.Sample}
	var object *detector.Object
	if c.Calibration == "" {
		object, err = detector.LoadObject(c.Object)
	} else {
		object, options.Calibration, err = pipeline.Load(c.Object, c.Calibration)
	}
	if err != nil {
		return err
	}
	return c.withLabels(object, func(observer dataset.Observer, source dataset.Source) error {
		frames, ids, err := observer.Labelled(ctx, source, c.reading(ctx, object, source, options.Calibration))
		if err != nil {
			return err
		}
		report, err := eval.Run(ctx, object, frames, ids, options)
		if err != nil {
			return err
		}
		report.Data = c.dataName()
		return writeReport(report, source, c.Out)
	})
}

func writeReport(report *eval.Report, source dataset.Source, folder string) error {
	err := source.Each(func(item dataset.Item) error { return report.Illustrate(item.ID, item.Decode) })
	if err != nil && !dataset.IsCut(err) {
		return err
	}
	for _, warning := range report.Warnings {
		slog.Warn(warning)
	}
	if err := report.Write(folder); err != nil {
		return err
	}
	held := report.HeldOut[0]
	if size := report.Bound; size.Centimetres != nil && size.Degrees != nil {
		slog.Info(fmt.Sprintf("the median bound is %.1f cm and %.1f°; on %d test frames, %.0f%% hold the true pose, at a stated %.0f%%",
			*size.Centimetres, *size.Degrees, held.Frames, 100*held.Ellipsoid.Value, 100*held.Stated))
	}
	slog.Info(fmt.Sprintf("wrote %s and report.json", filepath.Join(folder, "report.html")))
	return nil
}
