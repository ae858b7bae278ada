package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"

	"slue/detector"
	"slue/eval"
	"slue/internal/ground/typed"
	"slue/internal/object"
	"slue/internal/recording"
	"slue/internal/show/watch"
	"slue/pipeline"
)

type evalCommand struct {
	severalObjects
	labelledFlags
	Out         string   `required:"" placeholder:"DIR" help:"Where to write report.html and report.json."`
	Calibration []string `placeholder:"FILE" sep:"none" help:"Test this calibration on every frame (default: halve the frames, in their order and at random). Repeat it for each object."`
	Methods     []string `placeholder:"NAME" help:"Any of ${methods} (default: all; of several objects, only the published one)."`
	Splits      int      `default:"40" help:"How many random splits."`
	Sample      int      `default:"100" help:"The most frames that the slow methods run on; 0 is all."`
}

func (*evalCommand) Help() string {
	return `Examples:

  slue eval --object models/lmo-can --out report lmo/test/000002
  slue eval --object cup --object jug --out table kitchen-scene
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

func (c *evalCommand) Run(ctx context.Context) error {
	folders := object.Folders(c.Objects)
	paths, err := watch.Paired(folders, c.Calibration)
	if err != nil {
		return err
	}
	objects, calibrations := make([]*detector.Object, len(folders)), make([]*pipeline.Calibration, len(folders))
	for i, folder := range folders {
		if paths[i] == "" {
			objects[i], err = detector.LoadObject(folder)
		} else {
			objects[i], calibrations[i], err = pipeline.Load(folder, paths[i])
		}
		if err != nil {
			return err
		}
	}
	if len(objects) > 1 {
		return c.tabulate(ctx, objects, calibrations)
	}
	_, err = c.evaluate(ctx, objects[0], eval.Options{Methods: c.Methods, Calibration: calibrations[0]}, c.Out)
	return err
}

func (c *evalCommand) evaluate(ctx context.Context, object *detector.Object, options eval.Options, folder string) (report *eval.Report, err error) {
	options.Splits, options.Sample = c.Splits, c.Sample
	err = c.withLabels(object, func(observer recording.Observer, source recording.Source) error {
		frames, ids, err := observer.Labelled(ctx, source, c.reading(ctx, object, source, options.Calibration))
		if err != nil {
			return err
		}
		if report, err = eval.Run(ctx, object, frames, ids, options); err != nil {
			return err
		}
		report.Data = c.dataName()
		return writeReport(report, source, folder)
	})
	return report, err
}

// tabulate goes on after an object that cannot be evaluated, and fails once the table is written.
func (c *evalCommand) tabulate(ctx context.Context, objects []*detector.Object, calibrations []*pipeline.Calibration) (faults error) {
	if c.TruthTopic != nil || c.TruthFrame != nil {
		return errors.New("--truth-topic and --truth-frame are for one object; each of several needs its name as its TF frame")
	}
	var entries []eval.Entry
	for _, object := range objects {
		entry := eval.Entry{Object: object.Name, Folder: watch.Token(object.Name)}
		if slices.ContainsFunc(entries, func(other eval.Entry) bool { return other.Folder == entry.Folder }) {
			return fmt.Errorf("two objects are named like %q; give each a name of its own", object.Name)
		}
		entries = append(entries, entry)
	}
	for i, object := range objects {
		slog.Info("evaluating " + object.Name)
		options := eval.Options{Methods: c.Methods, Calibration: calibrations[i], Paper: true}
		entry := &entries[i]
		entry.Report, entry.Fault = c.evaluate(ctx, object, options, filepath.Join(c.Out, entry.Folder))
		if entry.Fault != nil {
			faults = errors.Join(faults, fmt.Errorf("%s: %w", object.Name, entry.Fault))
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if err := eval.Tabulate(c.dataName(), entries).Write(c.Out); err != nil {
		return errors.Join(faults, err)
	}
	slog.Info(fmt.Sprintf("wrote the table of %d objects, %s", len(objects), filepath.Join(c.Out, "report.html")))
	return faults
}

func writeReport(report *eval.Report, source recording.Source, folder string) error {
	err := source.Each(func(item recording.Item) error { return report.Illustrate(item.ID, item.Decode) })
	if err != nil && !recording.IsCut(err) {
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
