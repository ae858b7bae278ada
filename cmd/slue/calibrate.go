package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"

	"slue/pipeline"
	"slue/uncertainty/conformal"
)

type calibrateCommand struct {
	dataFlags
	labelFlags
	Out       string  `required:"" placeholder:"FILE" help:"The calibration to write."`
	Alpha     float64 `default:"0.1" help:"The share of frames that the bound may miss."`
	Mode      string  `enum:"joint,per-keypoint" default:"joint" help:"joint, or the paper's per-keypoint, which earns only 1 - N*alpha."`
	Norm      string  `enum:"inf,2" default:"inf" help:"inf for boxes, or 2 for discs."`
	FitScales float64 `placeholder:"SHARE" help:"Set this share of the frames aside, and fit a scale for each keypoint on them."`
	Source    string  `placeholder:"TEXT" help:"What the data is, for the record (default: its name)."`
}

func (*calibrateCommand) Help() string {
	return `Examples:

  slue calibrate --object models/lmo-can --out can.json lmo/test/000002
  slue calibrate --object car --out car/calibration.json --truth-topic /mocap/car --every 15 flight`
}

func (c *calibrateCommand) Validate() error {
	if !(c.FitScales >= 0 && c.FitScales < 1) {
		return errors.New("--fit-scales must be a share below 1, such as 0.3")
	}
	return cmp.Or(checkAlpha(c.Alpha), c.check())
}

func (c *calibrateCommand) Run(ctx context.Context) error {
	object, frames, err := c.labelled(ctx, &c.labelFlags)
	if err != nil {
		return err
	}
	settings := conformal.Settings{Mode: conformal.Mode(c.Mode), Discs: c.Norm == "2"}
	if c.FitScales > 0 {
		var aside []pipeline.Labelled
		aside, frames = setAside(frames, c.FitScales)
		settings.Scales = conformal.FitScales(pipeline.Samples(aside), len(object.Keypoints), settings.Discs)
		slog.Info(fmt.Sprintf("fitted the scales %.2f on %d frames, which stay out of the calibration", settings.Scales, len(aside)))
	}
	calibration, warnings, err := pipeline.Calibrate(ctx, frames, settings, c.Alpha)
	if err != nil {
		return err
	}
	calibration.Source = cmp.Or(c.Source, c.dataName())
	if err := calibration.Save(c.Out, object); err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %s: %d of %d frames passed the gate; the score's quantile at alpha %g is %.2f",
		c.Out, len(calibration.Scores.Frames), calibration.Seen, c.Alpha, conformal.Quantile(calibration.Scores.Frames, c.Alpha)))
	for _, warning := range warnings {
		slog.Warn(warning)
	}
	return nil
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
