package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/object"
)

type tuneCommand struct {
	oneObject
	labelledFlags
}

func (*tuneCommand) Help() string {
	return `Prints the keys scales, offsets_m, noise and tuned_on for object.yaml. They make the bound smaller. Calibrate afterwards, on other frames.

Examples:

  slue tune --object car first-flight >> car/object.yaml`
}

func (c *tuneCommand) Validate() error { return cmp.Or(c.check(), c.checkOneCamera()) }

func (c *tuneCommand) Run(ctx context.Context, out io.Writer) error {
	o, err := object.Load(c.Object)
	if err != nil {
		return err
	}
	// A description has keys for no other cue's tuning.
	model := estimate.KeypointsModel(o)
	frames, err := c.labelled(ctx, model)
	if err != nil {
		return err
	}
	if model, err = calibration.Tune(model, frames); err != nil {
		return err
	}
	return appendWhole(out, tunedKeys(model))
}

func tunedKeys(model estimate.Model) string {
	cue := model.Keypoints()
	text := fmt.Sprintf("\n# Tuned on %d labelled frames, which calibration leaves out.\n", len(model.TunedOn))
	text += "scales: " + strings.ReplaceAll(fmt.Sprintf("%.3f", cue.Scales), " ", ", ") + "\noffsets_m:\n"
	for _, offset := range cue.Offsets {
		text += fmt.Sprintf("- [%.5f, %.5f, %.5f]\n", offset[0], offset[1], offset[2])
	}
	n := cue.Noise
	text += fmt.Sprintf("noise: {keypoint: %.4g, across: %.4f, along: %.4f, tilt: %.4f, roll: %.4f, misfit: %.2f",
		n.Keypoint, n.Across, n.Along, n.Tilt, n.Roll, n.Misfit)
	if n.Rigid {
		text += ", rigid: true"
	}
	text += "}\n"
	var lines []string
	for digests := range slices.Chunk(model.TunedOn, 8) {
		lines = append(lines, strings.Join(digests, ", "))
	}
	return text + "tuned_on: [\n  " + strings.Join(lines, ",\n  ") + "]\n"
}
