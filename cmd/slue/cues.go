package main

import (
	"errors"
	"fmt"
	"strings"

	"slue/internal/estimate"
	"slue/internal/recording"
)

// cueFlags are shared by the commands that may leave a cue out.
type cueFlags struct {
	Cues *string `placeholder:"NAMES" help:"Any of ${cues}, joined by commas (default: a given calibration's, or else all that the folder and the data allow)."`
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

// chosenFor also leaves out depth, if the data has none.
func (c *cueFlags) chosenFor(model estimate.Model, data *labelledFlags) (estimate.Model, error) {
	model, err := c.chosen(model)
	if err != nil || !model.UsesDepth() || recording.HasDepth(data.options(model.Object), data.Data...) {
		return model, err
	}
	if c.Cues != nil {
		return model, errors.New("--cues names depth, and the data has none: a bag needs a topic of 16UC1, 32FC1 or compressedDepth, and a BOP scene needs depth/")
	}
	return model.WithoutDepth(), nil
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
