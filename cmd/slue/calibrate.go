package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"

	"slue/detector"
	"slue/pipeline"
	"slue/uncertainty/conformal"
)

type calibrateCommand struct {
	dataFlags
	labelFlags
	Out        string   `required:"" placeholder:"FILE" help:"The calibration to write."`
	Alpha      float64  `default:"0.1" help:"The share of frames that the bound may miss."`
	Confidence *float64 `placeholder:"C" help:"Make 1 - alpha hold for this very calibration with this confidence, such as 0.95, and not only on average."`
	Mode       *string  `enum:"fit,joint,per-keypoint" placeholder:"M" help:"fit (default); joint, for boxes; or the paper's per-keypoint, which earns only 1 - N*alpha."`
	Norm       *string  `enum:"inf,2" placeholder:"N" help:"inf for boxes (default), or 2 for discs. It implies --mode joint."`
	FitScales  *float64 `placeholder:"SHARE" help:"Set this share of the frames aside, and fit a scale for each keypoint's box on them. It implies --mode joint."`
	Source     string   `placeholder:"TEXT" help:"What the data is, for the record (default: its name)."`
}

func (*calibrateCommand) Help() string {
	return `Examples:

  slue calibrate --object models/lmo-can --out can.json lmo/test/000002
  slue calibrate --object car --out car/calibration.json --truth-topic /mocap/car --every 15 --confidence 0.95 flight`
}

func (c *calibrateCommand) Validate() error {
	switch {
	case c.FitScales != nil && !(*c.FitScales >= 0 && *c.FitScales < 1):
		return errors.New("--fit-scales must be a share below 1, such as 0.3")
	case c.Confidence != nil && !(*c.Confidence > 0 && *c.Confidence < 1):
		return errors.New("--confidence must be between 0 and 1, such as 0.95")
	case c.mode() == conformal.Fit && c.shapesBoxes():
		return errors.New("--norm and --fit-scales shape boxes, and --mode fit has none; slue tune fits its scales")
	}
	return cmp.Or(checkAlpha(c.Alpha), c.check())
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
	object, frames, err := c.labelled(ctx, &c.labelFlags)
	if err != nil {
		return err
	}
	if frames, err = withoutTuning(object, frames); err != nil {
		return err
	}
	settings := conformal.Settings{Mode: c.mode(), Discs: c.Norm != nil && *c.Norm == "2"}
	if c.Confidence != nil {
		settings.Confidence = *c.Confidence
	}
	if c.FitScales != nil && *c.FitScales > 0 {
		var aside []pipeline.Labelled
		aside, frames = setAside(frames, *c.FitScales)
		settings.Scales = conformal.FitScales(pipeline.Samples(aside), len(object.Keypoints), settings.Discs)
		slog.Info(fmt.Sprintf("fitted the scales %.2f on %d frames, which stay out of the calibration", settings.Scales, len(aside)))
	}
	calibration, warnings, err := pipeline.Calibrate(ctx, frames, settings, c.Alpha)
	if err != nil {
		return err
	}
	level, err := calibration.Scores.At(c.Alpha)
	if err != nil {
		return err
	}
	calibration.Source = cmp.Or(c.Source, c.dataName())
	if err := calibration.Save(c.Out, object); err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %s: %d of %d frames passed the gate, in the mode %s", c.Out, len(calibration.Scores.Frames), calibration.Seen, settings.Mode))
	if calibration.Tracks() {
		slog.Info(fmt.Sprintf("%d of them were tracked, so replay and the node will track too", calibration.Scores.Tracked))
	}
	slog.Info(promise(level, settings.Confidence))
	for _, warning := range warnings {
		slog.Warn(warning)
	}
	return nil
}

func promise(level *conformal.Level, confidence float64) string {
	if confidence > 0 {
		return fmt.Sprintf("the probability is %.3g, and holds for this calibration with confidence %g", level.Probability, confidence)
	}
	return fmt.Sprintf("the probability is %.3g, on average over calibrations; --confidence 0.95 makes it hold for this one", level.Probability)
}

func withoutTuning(object *detector.Object, frames []pipeline.Labelled) ([]pipeline.Labelled, error) {
	all := len(frames)
	frames = slices.DeleteFunc(frames, func(f pipeline.Labelled) bool { return f.Tuned(object) })
	if len(frames) == 0 {
		return nil, fmt.Errorf("all %d frames tuned this object, so they fit better than new ones will; calibrate on other frames", all)
	}
	if len(frames) < all {
		slog.Warn(fmt.Sprintf("%d frames tuned this object, and are left out of its calibration", all-len(frames)))
	}
	return frames, nil
}

// setAside draws a share of the frames with a fixed seed, and keeps the order of the rest.
func setAside(frames []pipeline.Labelled, share float64) (aside, rest []pipeline.Labelled) {
	for i, rank := range rand.New(rand.NewPCG(1, 1)).Perm(len(frames)) {
		if float64(rank) < share*float64(len(frames)) {
			aside = append(aside, frames[i])
		} else {
			rest = append(rest, frames[i])
		}
	}
	return aside, rest
}
