package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"

	"slue/bags"
	"slue/detector"
	"slue/eval"
	"slue/internal/ground/typed"
	"slue/internal/presentation/dataset"
	"slue/pipeline"
)

type evalCommand struct {
	dataFlags
	labelFlags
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
	return c.with(object, &c.labelFlags, func(observer dataset.Observer, source dataset.Source) error {
		var track bool
		if options.Calibration == nil {
			track = c.tracks(ctx, object, source)
		} else {
			track = options.Calibration.Tracks() && !c.NoTrack
		}
		frames, ids, err := observer.Labelled(ctx, source, c.Every, track)
		if err != nil {
			return err
		}
		report, err := eval.Run(ctx, object, frames, ids, options)
		if err != nil {
			return err
		}
		report.Data = c.dataName()
		err = source.Each(func(item dataset.Item) error { return report.Illustrate(item.ID, item.Decode) })
		if err != nil && !errors.Is(err, bags.ErrTruncated) {
			return err
		}
		for _, warning := range report.Warnings {
			slog.Warn(warning)
		}
		if err := report.Write(c.Out); err != nil {
			return err
		}
		slog.Info(fmt.Sprintf("wrote %s and report.json", filepath.Join(c.Out, "report.html")))
		return nil
	})
}
