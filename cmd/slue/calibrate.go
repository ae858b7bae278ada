package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/calibration"
	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
	"slue/uncertainty/conformal"
)

type calibrateCommand struct {
	oneObject
	labelledFlags
	promiseFlags
	absentFlags
	cueFlags
	Out       string   `required:"" placeholder:"FILE" help:"The calibration to write."`
	Mode      *string  `enum:"fit,joint,per-keypoint" placeholder:"M" help:"fit (default); joint, for boxes; or the paper's per-keypoint, which earns only 1 - N*alpha."`
	Norm      *string  `enum:"inf,2" placeholder:"N" help:"inf for boxes (default), or 2 for discs. It implies --mode joint."`
	FitScales *float64 `placeholder:"SHARE" help:"Set this share of the frames aside, and fit a scale for each keypoint's box on them. It implies --mode joint."`
	Source    string   `placeholder:"TEXT" help:"What the data is, for the record (default: its name)."`
	StateOnly bool     `help:"Keep the calibration that is in --out, and add to it the state's scores from these flights."`
}

func (*calibrateCommand) Help() string {
	return `Examples:

  slue calibrate --object models/lmo-can --out can.json lmo/test/000002
  slue calibrate --object car --out car/calibration.json --truth-topic /mocap/car --confidence 0.95 flights/*`
}

func (c *calibrateCommand) Validate() error {
	switch {
	case c.FitScales != nil && !(*c.FitScales >= 0 && *c.FitScales < 1):
		return errors.New("--fit-scales must be a share below 1, such as 0.3")
	case c.mode() == conformal.Fit && c.shapesBoxes():
		return errors.New("--norm and --fit-scales shape boxes, and --mode fit has none; slue tune fits its scales")
	case (c.sumsViews() || len(c.Topic) > 1) && c.mode() != conformal.Fit:
		return errors.New("--views and several cameras need the mode fit")
	case c.Window != nil && c.mode() != conformal.Fit:
		return errors.New("--window needs the mode fit")
	case c.StateOnly && (c.Mode != nil || c.shapesBoxes() || c.Window != nil || c.Confidence != nil || c.Absent != nil || c.NoTrack):
		return errors.New("--state-only keeps the calibration's mode, window, confidence, gate and tracking, so none of those may be given")
	case c.mode() != conformal.Fit && slices.ContainsFunc(c.names(), func(name string) bool { return name != keypoints.Name }):
		return cmp.Or(c.checkCues(), calibration.ErrBoxesAlone)
	}
	return cmp.Or(c.promiseFlags.check(), c.labelledFlags.check(), c.checkCues())
}

func (c *calibrateCommand) shapesBoxes() bool { return c.Norm != nil || c.FitScales != nil }

func (c *calibrateCommand) mode() conformal.Mode {
	switch {
	case c.Mode != nil:
		return conformal.Mode(*c.Mode)
	case c.shapesBoxes():
		return conformal.Joint
	}
	return conformal.Fit
}

func (c *calibrateCommand) Run(ctx context.Context) error {
	if c.StateOnly {
		return c.addState(ctx)
	}
	model, err := latestModel(c.Object)
	if err != nil {
		return err
	}
	if model, err = c.chosenFor(model, &c.labelledFlags); err != nil {
		return err
	}
	if c.mode() != conformal.Fit {
		model = model.KeypointsAlone()
	}
	absent := c.absentData(&c.labelledFlags)
	if model, err = absent.setGate(ctx, model); err != nil {
		return err
	}
	model, frames, err := c.tunedAndLabelled(ctx, model)
	if err != nil {
		return err
	}
	if frames, err = calibration.WithoutTuning(model, frames); err != nil {
		return err
	}
	settings := conformal.Settings{Mode: c.mode(), Discs: c.Norm != nil && *c.Norm == "2"}
	if c.FitScales != nil && *c.FitScales > 0 {
		var aside []calibration.Labelled
		aside, frames = calibration.SetAside(frames, *c.FitScales, c.Alpha)
		settings.Scales = conformal.FitScales(calibration.Samples(aside), len(model.Object.Keypoints), settings.Discs)
		slog.Info(fmt.Sprintf("fitted the scales %.2f on %d frames, which stay out of the calibration", settings.Scales, len(aside)))
	}
	request := c.request(model, settings)
	request.Observe = func(m estimate.Model) ([]calibration.Labelled, error) { return c.labelled(ctx, m) }
	made, warnings, err := request.CalibrateThinned(ctx, frames, c.Every == nil)
	if err != nil {
		return err
	}
	made.Source = cmp.Or(c.Source, c.dataName())
	if made.Absence, err = absent.measure(ctx, made.Model); err != nil {
		return err
	}
	if err := made.Save(c.Out); err != nil {
		return err
	}
	return announce(c.Out, made, warnings)
}

// addState runs the calibration's own model, as the node would.
func (c *calibrateCommand) addState(ctx context.Context) error {
	kept, err := calibration.Load(c.Object, c.Out)
	if err != nil {
		return fmt.Errorf("--state-only adds to the calibration in --out: %w", err)
	}
	if err := c.checkSame(kept.Model, &c.labelledFlags); err != nil {
		return err
	}
	source, err := c.open(kept.Model)
	if err != nil {
		return err
	}
	defer source.Close()
	frames, err := c.gatherAs(ctx, kept.Model, source, true)
	if err != nil {
		return err
	}
	if frames, err = calibration.WithoutTuning(kept.Model, frames); err != nil {
		return err
	}
	if err := kept.AddState(ctx, frames, cmp.Or(c.Source, c.dataName())); err != nil {
		return err
	}
	if err := kept.Save(c.Out); err != nil {
		return err
	}
	slog.Info("wrote " + c.Out + ": " + kept.StateNote(kept.Alpha))
	return nil
}
