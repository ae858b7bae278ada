package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"slue/detector"
	"slue/internal/ground/progress"
	"slue/internal/recording"
	"slue/internal/show/lines"
	"slue/internal/show/watch"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

type replayCommand struct {
	severalObjects
	dataFlags
	Data        string   `arg:"" help:"A bag, a film, a BOP scene or split, or a folder of images."`
	Calibration []string `placeholder:"FILE" sep:"none" help:"Default: the object folder's own. Repeat it for each object."`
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
  slue replay --object car --camera camera.yaml --video bounded.mp4 walk.mp4`
}

func (c *replayCommand) Validate() error { return checkAlpha(*cmp.Or(c.Alpha, new(0.1))) }

// An answered frame has its overlay, if an output wants that and there is an image.
type answered struct {
	*recording.Observed
	answers []watch.Answer
	overlay detector.Image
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
	watched watch.List
	levels  []*conformal.Level
	solving uncertainty.Options
	outputs []output
	encoder *json.Encoder
	frames  int
	// bounded counts each object's frames with a bound.
	bounded []int
}

func (c *replayCommand) Run(ctx context.Context, out io.Writer) (err error) {
	r := &replay{replayCommand: c, solving: uncertainty.Options{Split: c.Split}, encoder: lines.Encoder(out)}
	if r.watched, err = watch.Load("slue", c.Objects, c.Calibration, ""); err != nil {
		return err
	}
	if r.levels, err = r.watched.Levels(c.Alpha); err != nil {
		return err
	}
	r.bounded = make([]int, len(r.watched))
	for i, t := range r.watched {
		for _, warning := range t.Calibration.Warnings(r.levels[i]) {
			slog.Warn(t.Prefix + warning)
		}
	}
	if len(r.watched) > 1 {
		slog.Info(watch.EachAlone)
	}
	defer func() {
		for _, o := range r.outputs {
			o.Discard()
		}
	}()
	return c.with(r.watched.Objects(), c.options(nil), []string{c.Data}, func(observer recording.Observer, source recording.Source) error {
		if err := r.createOutputs(); err != nil {
			return err
		}
		return r.play(ctx, observer, source, progress.Beside(out, "bounding", source.Len()))
	})
}

func (r *replay) createOutputs() error {
	if r.Out != "" {
		record, err := newRecorder(r.Out, r.watched, r.levels, r.solving, r.Overlay)
		if err != nil {
			return err
		}
		r.outputs = append(r.outputs, record)
	}
	if r.Video != "" {
		film, err := newFilmer(r.Video, r.Data)
		if err != nil {
			return err
		}
		r.outputs = append(r.outputs, film)
	}
	return nil
}

func (r *replay) play(ctx context.Context, observer recording.Observer, source recording.Source, bar progress.Bar) error {
	var writeErr error
	err := observer.Each(ctx, source, r.watched.Tracks(), nil, func(f *recording.Observed) error {
		bar.Step()
		writeErr = r.answer(ctx, f)
		return writeErr
	})
	bar.Done()
	for i, t := range r.watched {
		slog.Info(fmt.Sprintf("%s%d of %d frames bounded", t.Prefix, r.bounded[i], r.frames))
	}
	if r.frames == 0 {
		return cmp.Or(err, fmt.Errorf("%s holds no frames", r.Data))
	}
	if writeErr != nil {
		return writeErr
	}
	// What was read before a cut or an interruption is still worth keeping.
	for _, o := range r.outputs {
		err = errors.Join(err, o.Commit())
	}
	return err
}

func (r *replay) answer(ctx context.Context, observed *recording.Observed) (err error) {
	f := &answered{Observed: observed, answers: r.watched.Bound(ctx, observed.Seen, r.levels, r.solving)}
	r.frames++
	r.watched.Received()
	counted := -1
	for _, a := range f.answers {
		if a.Status == uncertainty.OK && a.Index > counted {
			r.bounded[a.Index]++
			counted = a.Index
		}
		warning := a.Processed(a.Times.Decode + a.Times.Detect + a.Times.Fit + a.Times.Solve)
		if warning != "" {
			slog.Warn(warning)
		}
		err = cmp.Or(err, r.encoder.Encode(lines.FromResult(f.ID, a.Target.Object.Name, f.Header.Stamp.SinceEpoch(), &a.Result)))
	}
	if r.Video != "" || r.Out != "" && r.Overlay {
		// A frame that has no image gets no overlay.
		f.overlay, _ = watch.Overlay(f.Image, f.answers)
	}
	for _, o := range r.outputs {
		err = errors.Join(err, o.add(ctx, f))
	}
	return err
}
