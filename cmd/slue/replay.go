package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"time"

	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/estimate/playback"
	"slue/internal/ground/picture"
	"slue/internal/ground/progress"
	"slue/internal/recording"
	"slue/internal/show"
	"slue/internal/show/lines"
	"slue/internal/show/overlay"
	"slue/uncertainty"
)

type replayCommand struct {
	severalObjects
	dataFlags
	limitFlags
	stateFlags
	cueFlags
	Data        string   `arg:"" help:"A bag, a film, a BOP scene or split, or a folder of images."`
	Calibration []string `placeholder:"FILE" sep:"none" help:"Default: the object folder's own. Repeat it for each object."`
	TargetFrame string   `placeholder:"F" help:"State the answers in this frame of the bag's TF, or in a BOP scene's world."`
	Out         string   `placeholder:"BAG" help:"Also write the node's topics: to one file if this ends in .mcap, else to a bag folder."`
	Video       string   `placeholder:"FILE" help:"Also write the overlay, as an MP4."`
	Overlay     bool     `negatable:"" default:"true" help:"Write the overlay images to --out."`
	Alpha       *float64 `help:"The share of frames that the bound may miss (default: the calibration's)."`
	Split       bool     `help:"Also bound translation and rotation alone, for smaller marginals."`
}

func (*replayCommand) Help() string {
	return `Writes one JSON line for each object in each frame to standard output, and one more for each further instance.

Examples:

  slue replay --object models/racecar bags/demo
  slue replay --object car --object cone flight
  slue replay --object car --topic /cam/image_raw --out bounded flight
  slue replay --object car --target-frame odom --tf-error 0.01,0.25,0.005 flight
  slue replay --object car --target-frame odom --tf-error 0,0,0 --ahead 0.1 --limits 2,4,90 flight
  slue replay --object car --camera camera.yaml --video bounded.mp4 walk.mp4`
}

func (c *replayCommand) Validate() error {
	_, err := c.target(c.TargetFrame)
	_, stateErr := c.motionLimits()
	return cmp.Or(err, stateErr, c.checkCues(), c.checkCameras(), checkAlpha(*cmp.Or(c.Alpha, new(0.1))))
}

// An answered frame has its overlay, if an output wants that and there is an image.
type answered struct {
	*playback.Frame
	answers []estimate.Answer
	overlay picture.Image
	// states are nil unless they were asked for. statesAt gives those of other times.
	states   []estimate.State
	statesAt func(time.Duration) []estimate.State
}

// An output is a file that gets every frame's answers, and appears whole or not at all.
type output interface {
	add(context.Context, *answered) error
	Commit() error
	Discard()
}

// A replay is the command at work.
type replay struct {
	*replayCommand
	watched   show.List
	promises  estimate.Promises
	estimator *estimate.Estimator
	solving   uncertainty.Options
	outputs   []output
	encoder   *json.Encoder
	frames    int
	damaged   damagedFrames
	// bounded counts each object's frames with a bound.
	bounded map[*show.Watched]int
}

func (c *replayCommand) Run(ctx context.Context, out io.Writer) (err error) {
	r := &replay{replayCommand: c, solving: uncertainty.Options{Split: c.Split}, encoder: lines.Encoder(out)}
	if r.watched, err = show.Load("slue", c.Objects, c.Calibration, ""); err != nil {
		return err
	}
	switch c.TargetFrame = cmp.Or(c.TargetFrame, r.watched.JoinedIn()); {
	case c.TargetFrame == "" && c.sumsViews():
		return errViewsUnplaced
	case c.TargetFrame == "" && len(c.Topic) > 1:
		return errCamerasUnplaced
	}
	for _, w := range r.watched {
		model, err := c.chosen(w.Calibration.Model)
		if err == nil {
			err = w.RunWith(model.ForCameras(len(c.Topic)))
		}
		if err != nil {
			return err
		}
	}
	if err := r.announcePromises(); err != nil {
		return err
	}
	r.bounded = map[*show.Watched]int{}
	options := c.options(nil)
	options.Depth = r.watched.UsesDepth()
	if options.Target, err = r.announceTarget(); err != nil {
		return err
	}
	var player playback.Player
	if player.Source, err = recording.Open(options, c.Data); err != nil {
		return err
	}
	defer player.Source.Close()
	if r.estimator, err = c.estimator(r.watched.Models()...); err != nil {
		return err
	}
	defer r.estimator.Close()
	player.Estimator = r.estimator
	defer func() {
		for _, o := range r.outputs {
			o.Discard()
		}
	}()
	if err := r.createOutputs(); err != nil {
		return err
	}
	return r.play(ctx, player, progress.Beside(out, "bounding", player.Source.Len()))
}

// announcePromises makes them, and logs what qualifies them.
func (r *replay) announcePromises() error {
	promises, err := r.watched.Promises(r.Alpha)
	if err != nil {
		return err
	}
	limits, err := r.motionLimits()
	if err != nil {
		return err
	}
	r.promises = promises.WithLimits(limits)
	for _, w := range r.watched {
		for _, warning := range w.Calibration.Warnings(w.Promise(r.promises).Level) {
			slog.Warn(w.Prefix + warning)
		}
		if r.wantsState() {
			slog.Info(w.StateNote(r.promises))
		}
	}
	if len(r.watched) > 1 {
		slog.Info(show.EachAlone)
	}
	return nil
}

// announceTarget says how TF's error enters the bounds. If it does not, the first answer's doubt will say so.
func (r *replay) announceTarget() (capture.Target, error) {
	target, err := r.target(r.TargetFrame)
	if err != nil || r.TargetFrame == "" {
		return target, err
	}
	if err := r.watched.CheckTarget(target.Frame); err != nil {
		return target, fmt.Errorf("--target-frame %w", err)
	}
	for _, w := range r.watched {
		if note, promised := w.TargetNote(target); promised {
			slog.Info(note)
		}
	}
	return target, nil
}

func (r *replay) createOutputs() error {
	if r.Out != "" {
		record, err := newRecorder(r.Out, r.watched, r.promises, r.solving, r.Overlay)
		if err != nil {
			return err
		}
		r.outputs = append(r.outputs, record)
	}
	if r.Video != "" {
		film, err := newFilmer(r.Video)
		if err != nil {
			return err
		}
		r.outputs = append(r.outputs, film)
	}
	return nil
}

func (r *replay) play(ctx context.Context, player playback.Player, bar progress.Bar) error {
	var writeErr error
	err := player.Each(ctx, func(f *playback.Frame) error {
		bar.Step()
		writeErr = r.answer(ctx, f)
		return writeErr
	})
	bar.Done()
	for _, w := range r.watched {
		slog.Info(fmt.Sprintf("%s%d of %d frames bounded", w.Prefix, r.bounded[w], r.frames))
	}
	if r.frames == 0 {
		return cmp.Or(err, fmt.Errorf("%s holds no frames", r.Data))
	}
	if stopped := cmp.Or(writeErr, ctx.Err()); stopped != nil {
		if len(r.outputs) > 0 {
			slog.Warn("the replay did not finish, so no file was written")
		}
		return stopped
	}
	// The whole parts of a damaged recording are still worth keeping.
	return errors.Join(err, r.damaged.err(), r.commit())
}

// commit takes the bag last, since a second try could not replace it.
func (r *replay) commit() error {
	for _, o := range slices.Backward(r.outputs) {
		if err := o.Commit(); err != nil {
			return err
		}
	}
	return nil
}

func (r *replay) answer(ctx context.Context, frame *playback.Frame) (err error) {
	f := &answered{Frame: frame, answers: r.promises.Bound(ctx, frame.Observations, r.solving)}
	if r.wantsState() {
		r.estimator.Follow(r.promises, f.answers)
		f.statesAt = r.estimator.States
		f.states = f.statesAt(f.Header.Stamp.SinceEpoch() + r.ahead())
	}
	r.frames++
	r.damaged.add(frame.ID, frame.Unusable)
	r.watched.Received()
	bounded := map[*show.Watched]bool{}
	for _, a := range f.answers {
		if a.Status == uncertainty.OK {
			bounded[r.watched.Of(&a)] = true
		}
		warning := r.watched.Processed(&a, a.Times.Decode+a.Times.Detect+a.Times.Fit+a.Times.Solve)
		if warning != "" {
			slog.Warn(warning)
		}
	}
	for _, line := range lines.FromFrame(f.ID, f.answers, f.states) {
		err = cmp.Or(err, r.encoder.Encode(line))
	}
	for w := range bounded {
		r.bounded[w]++
	}
	if r.Video != "" || r.Out != "" && r.Overlay {
		// A frame that has no image gets no overlay.
		f.overlay, _ = overlay.DrawAll(f.Shown, f.answers)
	}
	for _, o := range r.outputs {
		err = cmp.Or(err, o.add(ctx, f))
	}
	return err
}
