package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"slices"

	"github.com/alecthomas/kong"

	"slue/eval"
	"slue/internal/calibration"
	"slue/internal/calibration/review"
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
	cueFlags
	learnFlags
	Out string `placeholder:"DIR" help:"Where to write report.html and report.json (default: the object folder's report/)."`

	// args are those that it was run with.
	args []string
}

func (*prepareCommand) Help() string {
	return `Shares the frames out in whole recordings if there are four or more, and otherwise in stretches: a fifth to tune, a fifth to test, and the rest to calibrate. It replaces calibration.json, which holds the tuning and the gate too, and keeps the old one as calibration.json.previous. If the test fails, it writes only the report, and exits 1. If only the state fails its test, the calibration is installed without it.

Examples:

  slue prepare --object car walk-1 walk-2 walk-3 walk-4 walk-5
  slue prepare --object car --learn walk-*
  slue prepare --object car --absent empty-flight flight-*`
}

func (c *prepareCommand) Validate() error {
	return cmp.Or(c.promiseFlags.check(), c.labelledFlags.check(), c.checkCues(), c.learnFlags.check())
}

func (c *prepareCommand) Run(ctx context.Context, line *kong.Context) error {
	c.args = line.Args
	if c.Learn {
		return c.learnAndInstall(ctx)
	}
	latest, err := calibration.LatestModel(c.Object)
	if err != nil {
		return err
	}
	sayIfLearnt(latest.Object)
	if latest, err = c.chosenFor(latest, &c.labelledFlags); err != nil {
		return err
	}
	source, err := c.open(latest)
	if err != nil {
		return err
	}
	defer source.Close()
	t, err := c.tune(ctx, latest.Object, source, divide)
	if err != nil {
		return err
	}
	return c.install(ctx, t)
}

// install calibrates a tuned model, and tests it first.
func (c *prepareCommand) install(ctx context.Context, t *tuned) error {
	model, division, frames, source := t.model, t.division, t.frames, t.source
	calibrating, err := calibration.WithoutTuning(model, division.Of(frames, calibration.Calibrating))
	if err != nil {
		return err
	}
	model = calibration.TuneMotion(model, division.Of(frames, calibration.Tuning), calibrating, c.Alpha)
	request := c.request(model, conformal.Settings{Mode: conformal.Fit})
	request.Observe = func(m estimate.Model) ([]calibration.Labelled, error) { return c.gather(ctx, m, source) }
	made, warnings, err := request.CalibrateThinned(ctx, calibrating, c.Every == nil)
	if err != nil {
		return err
	}
	made.Source = c.dataName()
	if made.Absence, err = t.absent.measure(ctx, made.Model); err != nil {
		return err
	}

	if err := c.test(ctx, made, warnings, calibration.ApartFrom(division.Of(frames, calibration.Testing), calibrating), source); err != nil {
		return err
	}
	path, err := made.Install(c.Object)
	if err != nil {
		return err
	}
	return announce(path, made, nil)
}

// test writes the report, with the warnings that came of calibrating. It fails if the calibration does.
func (c *prepareCommand) test(ctx context.Context, made *calibration.Calibration, warnings []string, frames []calibration.Labelled, source recording.Source) error {
	report, err := eval.RunModel(ctx, made.Model, made, frames, eval.Options{Methods: []string{"fit-1"}})
	if report == nil {
		return fmt.Errorf("on the frames that were kept for the test: %w", err)
	}
	report.Data = "the part of " + c.dataName() + " that was kept for the test"
	for _, warning := range warnings {
		if !slices.Contains(report.Warnings, warning) {
			report.Warnings = append(report.Warnings, warning)
		}
	}
	if state := report.Summary.State; state != nil && state.Verdict == review.Failed {
		// The frames' promise does not rest on the state's. The report names the file as it is installed.
		made.DropState()
		report.Warnings = append(report.Warnings, "the failed state is left out of the calibration")
	}
	text, err := made.Text()
	if err != nil {
		return err
	}
	if report.Provenance, err = review.ProvenanceOf(c.args, made.Model.Object); err != nil {
		return err
	}
	report.Provenance.Add("calibration", calibration.File, text)
	if err := writeReport(report, source, c.reportFolder()); err != nil {
		return err
	}
	if report.Summary.Verdict == review.Failed {
		return fmt.Errorf("nothing is installed, since %s", report.Summary)
	}
	return nil
}

// tuned is a model that is fitted to one part of a source, with all of that as it then sees it.
type tuned struct {
	model    estimate.Model
	source   recording.Source
	frames   []calibration.Labelled
	division calibration.Division
	absent   *absentData
}

// tuningFrames are none of a model that could not be tuned.
func (t *tuned) tuningFrames() []calibration.Labelled {
	if t == nil {
		return nil
	}
	return t.division.Of(t.frames, calibration.Tuning)
}

// tune starts from the description's tuning, so that a second run gives what the first did.
func (c *prepareCommand) tune(ctx context.Context, o *object.Object, source recording.Source, divide func([]calibration.Labelled) calibration.Division) (*tuned, error) {
	model, err := c.chosenFor(estimate.FolderModel(o), &c.labelledFlags)
	if err != nil {
		return nil, err
	}
	absent := c.absentData(&c.labelledFlags)
	if model, err = absent.setGate(ctx, model); err != nil {
		return nil, err
	}
	frames, err := c.gather(ctx, model, source)
	if err != nil {
		return nil, err
	}
	division := divide(frames)
	tuning := division.Of(frames, calibration.Tuning)
	if model, err = calibration.Tune(calibration.TuneGate(model, tuning, c.Alpha), tuning); err != nil {
		return nil, err
	}
	// Tuning changes what passes the gate, and so where tracking starts afresh.
	if frames, err = c.gather(ctx, model, source); err != nil {
		return nil, err
	}
	return &tuned{model: model, source: source, frames: frames, division: division, absent: absent}, nil
}

func divide(frames []calibration.Labelled) calibration.Division {
	d := calibration.Divide(frames, calibration.DependenceOf(frames).Apart-1)
	slog.Info(fmt.Sprintf("in whole %s, %d frames tune, %d calibrate and %d test",
		d.Unit, len(d.Of(frames, calibration.Tuning)), len(d.Of(frames, calibration.Calibrating)), len(d.Of(frames, calibration.Testing))))
	return d
}
