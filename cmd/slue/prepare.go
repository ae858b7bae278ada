package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"path/filepath"

	"slue/eval"
	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/object"
	"slue/internal/recording"
	"slue/uncertainty/conformal"
)

type prepareCommand struct {
	oneObject
	labelledFlags
	promiseFlags
	absentFlags
	Out string `placeholder:"DIR" help:"Where to write report.html and report.json (default: the object folder's report/)."`
}

func (*prepareCommand) Help() string {
	return `Shares the frames out in whole recordings if there are four or more, and otherwise in stretches: a fifth to tune, a fifth to test, and the rest to calibrate. It replaces calibration.json, which holds the tuning too, and keeps the old one as calibration.json.previous.

Examples:

  slue prepare --object car walk-1 walk-2 walk-3 walk-4 walk-5`
}

func (c *prepareCommand) Validate() error {
	return cmp.Or(c.promiseFlags.check(), c.labelledFlags.check())
}

func (c *prepareCommand) Run(ctx context.Context) error {
	// Starting from the description's tuning makes a second run give what the first did.
	o, err := object.Load(c.Object)
	if err != nil {
		return err
	}
	source, err := c.open(o)
	if err != nil {
		return err
	}
	defer source.Close()
	absent := c.absentFlags.data(&c.labelledFlags)
	model, err := absent.setGate(ctx, estimate.FolderModel(o))
	if err != nil {
		return err
	}
	model, division, err := c.tune(ctx, model, source)
	if err != nil {
		return err
	}

	// Tuning changes what passes the gate, and so where tracking starts afresh.
	frames, err := c.gather(ctx, model, source)
	if err != nil {
		return err
	}
	calibrating, err := calibration.WithoutTuning(model, division.Of(frames, calibration.Calibrating))
	if err != nil {
		return err
	}
	made, warnings, err := c.request(model, conformal.Settings{Mode: conformal.Fit}).CalibrateThinned(ctx, calibrating, c.Every == nil)
	if err != nil {
		return err
	}
	made.Source = c.dataName()
	if made.Absence, err = absent.measure(ctx, made.Model); err != nil {
		return err
	}

	report, err := eval.RunModel(ctx, model, made, division.Of(frames, calibration.Testing), eval.Options{Methods: []string{"fit-1"}})
	if err != nil {
		return fmt.Errorf("on the frames that were kept for the test: %w", err)
	}
	report.Data = "the part of " + c.dataName() + " that was kept for the test"

	path, err := made.Install(c.Object)
	if err != nil {
		return err
	}
	if err := announce(path, made, warnings); err != nil {
		return err
	}
	return writeReport(report, source, cmp.Or(c.Out, filepath.Join(object.Folder(c.Object), "report")))
}

// tune divides the frames, and fits the model to their first part.
func (c *prepareCommand) tune(ctx context.Context, model estimate.Model, source recording.Source) (estimate.Model, calibration.Division, error) {
	frames, err := c.gather(ctx, model, source)
	if err != nil {
		return model, calibration.Division{}, err
	}
	division := calibration.Divide(frames, calibration.DependenceOf(frames).Apart-1)
	tuning := division.Of(frames, calibration.Tuning)
	slog.Info(fmt.Sprintf("in whole %s, %d frames tune, %d calibrate and %d test",
		division.Unit, len(tuning), len(division.Of(frames, calibration.Calibrating)), len(division.Of(frames, calibration.Testing))))
	model, err = calibration.Tune(calibration.TuneGate(model, tuning, c.Alpha), tuning)
	return model, division, err
}
