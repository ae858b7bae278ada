package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"

	"slue/internal/calibration/labeller"
	"slue/internal/object/board"
	"slue/internal/recording"
	"slue/internal/show/overlay"
)

type labelCommand struct {
	oneObject
	dataFlags
	Board      string `required:"" xor:"basis" placeholder:"FILE" help:"Take the camera's poses from this board."`
	FixedFrame string `required:"" xor:"basis" placeholder:"F" help:"Take them from the bag's TF. The object stands still in this frame."`
	Still      bool   `help:"The object was not moved, whatever the detector says. Every frame then gets its one pose."`
	Out        string `required:"" placeholder:"SCENE" help:"The BOP scene to write. It must not exist."`
	Data       string `arg:"" help:"A film, a bag, a BOP scene or a folder of images."`
}

func (*labelCommand) Help() string {
	return `The object stands still, and the camera goes round it. Say so with --still. Without that, a detector that is steadily wrong looks like a move, and each move lowers the probability.

Examples:

  slue label --still --object car --board board.yaml --camera camera.yaml --out walk-1 walk-1.mp4
  slue label --still --object car --fixed-frame odom --out flight-scene flight`
}

func (c *labelCommand) Validate() error {
	switch {
	case c.ApplyR:
		return errors.New("a BOP scene has no place for --apply-r's rotation; label the raw images")
	case c.Board == "" && c.FixedFrame == "":
		return errors.New("give --board FILE or --fixed-frame F")
	}
	return cmp.Or(c.checkOneCamera(), c.checkCameras())
}

func (c *labelCommand) Run(ctx context.Context) error {
	model, err := latestModel(c.Object)
	if err != nil {
		return err
	}
	model = model.KeypointsAlone()
	model.Tracks = model.Object.Tracks()
	job := labeller.Job{Object: model.Object, Still: c.Still, Basis: fmt.Sprintf("the TF frame %q", c.FixedFrame), Sheet: &overlay.ContactSheet{Object: model.Object}}
	if c.Board != "" {
		job.Basis = "the board " + filepath.Base(c.Board)
		if job.Board, err = board.Load(c.Board); err != nil {
			return err
		}
	}
	if job.Scene, err = recording.CreateScene(c.Out, job.Object); err != nil {
		return err
	}
	defer job.Scene.Discard()
	options := c.options(job.Object)
	options.FixedFrame = c.FixedFrame
	// The scene keeps it, though no label comes from it.
	options.Depth = true
	if job.Source, err = recording.Open(options, c.Data); err != nil {
		return err
	}
	defer job.Source.Close()
	if job.Estimator, err = c.estimator(model); err != nil {
		return err
	}
	defer job.Estimator.Close()

	labelled, frames, err := job.Run(ctx)
	if err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %s with %d of %d frames; check that the boxes fit in %s", c.Out, labelled, frames, filepath.Join(c.Out, labeller.ContactSheet)))
	return nil
}
