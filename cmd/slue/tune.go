package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"slue/pipeline"
)

type tuneCommand struct {
	dataFlags
	labelFlags
}

func (*tuneCommand) Help() string {
	return `Prints the keys scales and offsets_m for object.yaml. They make the bound smaller. Calibrate afterwards, on other frames.

Examples:

  slue tune --object car first-flight >> car/object.yaml`
}

func (c *tuneCommand) Validate() error { return c.check() }

func (c *tuneCommand) Run(ctx context.Context, out io.Writer) error {
	object, frames, err := c.labelled(ctx, &c.labelFlags)
	if err != nil {
		return err
	}
	scales, offsets, err := pipeline.Tune(object, frames)
	if err != nil {
		return err
	}
	text := fmt.Sprintf("\n# Tuned on %d labelled frames, which must stay out of calibration.\n", len(frames))
	text += "scales: " + strings.ReplaceAll(fmt.Sprintf("%.3f", scales), " ", ", ") + "\noffsets_m:\n"
	for _, offset := range offsets {
		text += fmt.Sprintf("- [%.5f, %.5f, %.5f]\n", offset[0], offset[1], offset[2])
	}
	_, err = io.WriteString(out, text)
	return err
}
