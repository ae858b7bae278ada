package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"

	"slue/detector"
	"slue/eval"
	"slue/internal/ground/atomicfile"
	"slue/internal/recording"
	"slue/pipeline"
	"slue/uncertainty/conformal"
)

type prepareCommand struct {
	oneObject
	labelledFlags
	promiseFlags
	Out string `placeholder:"DIR" help:"Where to write report.html and report.json (default: the object folder's report/)."`
}

func (*prepareCommand) Help() string {
	return `Shares the frames out in whole recordings if there are four or more, and otherwise in stretches: a fifth to tune, a fifth to test, and the rest to calibrate. It rewrites object.yaml and calibration.json, and keeps the old ones as *.previous.

Examples:

  slue prepare --object car walk-1 walk-2 walk-3 walk-4 walk-5`
}

func (c *prepareCommand) Validate() error {
	return cmp.Or(c.promiseFlags.check(), c.labelledFlags.check())
}

func (c *prepareCommand) Run(ctx context.Context) error {
	description, partOf, err := c.tuneOnPart(ctx)
	if err != nil {
		return err
	}
	object, err := detector.ParseObject(c.objectFolder(), description)
	if err != nil {
		return err
	}
	// Tuning changes what passes the gate, and so where tracking starts afresh.
	return c.withLabels(object, func(observer recording.Observer, source recording.Source) error {
		frames, ids, err := observer.Labelled(ctx, source, c.reading(ctx, object, source, nil))
		if err != nil {
			return err
		}
		var parts []recording.Part
		for _, id := range ids {
			parts = append(parts, partOf[id])
		}
		calibrating, err := withoutTuning(object, recording.Of(frames, parts, recording.Calibrating))
		if err != nil {
			return err
		}
		calibration, warnings, err := c.calibrate(ctx, calibrating, conformal.Settings{Mode: conformal.Fit}, c.Every == nil)
		if err != nil {
			return err
		}
		calibration.Source = c.dataName()
		options := eval.Options{Methods: []string{"fit-1"}, Calibration: calibration}
		report, err := eval.Run(ctx, object, recording.Of(frames, parts, recording.Testing), recording.Of(ids, parts, recording.Testing), options)
		if err != nil {
			return fmt.Errorf("on the frames that were kept for the test: %w", err)
		}
		if err := c.save(description, object, calibration, warnings); err != nil {
			return err
		}
		report.Data = "the part of " + c.dataName() + " that was kept for the test"
		return writeReport(report, source, cmp.Or(c.Out, filepath.Join(c.objectFolder(), "report")))
	})
}

// tuneOnPart divides the frames, and gives the object's description once it is tuned on their first part.
func (c *prepareCommand) tuneOnPart(ctx context.Context) (description []byte, partOf map[string]recording.Part, err error) {
	object, frames, ids, err := c.labelled(ctx, c.Object)
	if err != nil {
		return nil, nil, err
	}
	parts, unit := recording.Divide(ids, recording.DependenceOf(frames).Apart-1)
	partOf = map[string]recording.Part{}
	for i, id := range ids {
		partOf[id] = parts[i]
	}
	count := func(part recording.Part) int { return len(recording.Of(ids, parts, part)) }
	slog.Info(fmt.Sprintf("in whole %s, %d frames tune, %d calibrate and %d test", unit, count(recording.Tuning), count(recording.Calibrating), count(recording.Testing)))
	if err := tune(object, recording.Of(frames, parts, recording.Tuning)); err != nil {
		return nil, nil, err
	}
	description, err = withTunedKeys(filepath.Join(c.objectFolder(), detector.ObjectFile), object)
	return description, partOf, err
}

func (c *prepareCommand) save(description []byte, object *detector.Object, calibration *pipeline.Calibration, warnings []string) error {
	descriptionPath, calibrationPath := filepath.Join(c.objectFolder(), detector.ObjectFile), filepath.Join(c.objectFolder(), pipeline.CalibrationFile)
	if err := errors.Join(keepPrevious(descriptionPath), keepPrevious(calibrationPath)); err != nil {
		return err
	}
	if err := atomicfile.Write(descriptionPath, description); err != nil {
		return err
	}
	slog.Info("tuned " + descriptionPath)
	return saveCalibration(calibrationPath, object, calibration, warnings)
}

func keepPrevious(path string) error {
	old, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return atomicfile.Write(path+".previous", old)
}
