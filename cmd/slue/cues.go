package main

import (
	"fmt"
	"strings"

	"slue/internal/estimate"
)

// cueFlags are shared by the commands that may leave a cue out.
type cueFlags struct {
	Cues *string `placeholder:"NAMES" help:"Any of ${cues}, joined by commas (default: a given calibration's, or else all that the folder allows)."`
}

// names is nil if the flag was not given.
func (c *cueFlags) names() (names []string) {
	if c.Cues == nil {
		return nil
	}
	for name := range strings.SplitSeq(*c.Cues, ",") {
		names = append(names, strings.TrimSpace(name))
	}
	return names
}

func (c *cueFlags) checkCues() error {
	if c.Cues == nil {
		return nil
	}
	if err := estimate.CheckCues(c.names()); err != nil {
		return fmt.Errorf("--cues: %w", err)
	}
	return nil
}

// chosen is the model with the cues that were asked for.
func (c *cueFlags) chosen(model estimate.Model) (estimate.Model, error) {
	if c.Cues == nil {
		return model, nil
	}
	return model.WithCues(c.names())
}

// checkSame is for a command that must run a calibration's own model.
func (c *cueFlags) checkSame(calibrated estimate.Model) error {
	model, err := c.chosen(calibrated)
	if err == nil && !model.Fullest().Is(calibrated.Fullest()) {
		return fmt.Errorf("the calibration of %s is for the cues %s, and promises nothing for --cues %s; leave the flag out, or calibrate with it",
			model.Object.Name, calibrated.Fullest(), model.Fullest())
	}
	return err
}
