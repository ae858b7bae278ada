package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"slue/internal/estimate"
	"slue/internal/recording"
)

// cueFlags are shared by the commands that choose the evidence.
type cueFlags struct {
	Cues  *string `placeholder:"NAMES" help:"Any of ${cues}, joined by commas (default: a given calibration's, or else all that the folder and the data allow)."`
	Views *int    `placeholder:"N" help:"The object stands still in --target-frame, and each answer sums its last N distinct views (default: a given calibration's)."`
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

func (c *cueFlags) sumsViews() bool { return c.Views != nil && *c.Views > 1 }

func (c *cueFlags) checkCues() error {
	if c.Views != nil && (*c.Views < 1 || *c.Views > estimate.MostViews) {
		return fmt.Errorf("--views must be from 1 to %d", estimate.MostViews)
	}
	if c.Cues == nil {
		return nil
	}
	if err := estimate.CheckCues(c.names()); err != nil {
		return fmt.Errorf("--cues: %w", err)
	}
	return nil
}

var errViewsUnplaced = errors.New("--views needs --target-frame: a frame of the bag's TF in which the object stands still, or a BOP scene's world")

// chosen is the model with the cues and views that were asked for.
func (c *cueFlags) chosen(model estimate.Model) (estimate.Model, error) {
	if c.sumsViews() || c.Views != nil && model.Joining != nil {
		model = model.WithViews(*c.Views)
	}
	if c.Cues == nil {
		return model, nil
	}
	return model.WithCues(c.names())
}

// chosenFor is for a new calibration. It sums no views unless asked, and leaves out depth if the data has none.
func (c *cueFlags) chosenFor(model estimate.Model, data *labelledFlags) (estimate.Model, error) {
	model, err := c.joined(model, data)
	if err != nil {
		return model, err
	}
	model, err = c.chosen(model)
	if err != nil || !model.UsesDepth() || recording.HasDepth(data.options(model.Object), data.Data...) {
		return model, err
	}
	if c.Cues != nil {
		return model, errors.New("--cues names depth, and the data has none: a bag needs a topic of 16UC1, 32FC1 or compressedDepth, and a BOP scene needs depth/")
	}
	return model.WithoutDepth(), nil
}

func (c *cueFlags) joined(model estimate.Model, data *labelledFlags) (estimate.Model, error) {
	cameras := len(data.Topic) > 1
	switch {
	case data.TargetFrame == "" && cameras:
		return model, errCamerasUnplaced
	case data.TargetFrame == "" && c.sumsViews():
		return model, errViewsUnplaced
	case data.TargetFrame == "" || c.Views == nil && !cameras:
		model.Joining = nil
	default:
		model = model.WithViews(*cmp.Or(c.Views, new(1)))
		model.Joining.Cameras = cameras
	}
	return model, nil
}

// checkSame is for a command that must run a calibration's own model.
func (c *cueFlags) checkSame(calibrated estimate.Model, data *labelledFlags) error {
	if len(data.Topic) > 1 && !calibrated.Joining.SumsCameras() {
		return fmt.Errorf("the calibration of %s is of one camera, and promises nothing for several", calibrated.Object.Name)
	}
	model, err := c.chosen(calibrated)
	if err == nil && !model.Fullest().Is(calibrated.Fullest()) {
		return fmt.Errorf("the calibration of %s is for the cues %s, and promises nothing for --cues %s; leave the flag out, or calibrate with it",
			model.Object.Name, calibrated.Fullest(), model.Fullest())
	}
	return err
}
