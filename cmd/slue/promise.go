package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"slue/detector"
	"slue/internal/recording"
	"slue/pipeline"
	"slue/uncertainty/conformal"
)

// promiseFlags are shared by the commands that calibrate.
type promiseFlags struct {
	Alpha      float64  `default:"0.1" help:"The share of frames that the bound may miss."`
	Confidence *float64 `placeholder:"C" help:"Make 1 - alpha hold for this very calibration with this confidence, such as 0.95, and not only on average."`
}

func (p *promiseFlags) check() error {
	if p.Confidence != nil && !(*p.Confidence > 0 && *p.Confidence < 1) {
		return errors.New("--confidence must be between 0 and 1, such as 0.95")
	}
	return checkAlpha(p.Alpha)
}

func checkAlpha(alpha float64) error {
	if !(alpha > 0 && alpha < 1) {
		return errors.New("--alpha must be between 0 and 1")
	}
	return nil
}

// calibrate thins a video to what it is worth, if it may. A confidence needs that whether it may or not.
func (p *promiseFlags) calibrate(ctx context.Context, frames []pipeline.Labelled, settings conformal.Settings, mayThin bool) (*pipeline.Calibration, []string, error) {
	step, dependence := 1, recording.DependenceOf(frames)
	if p.Confidence != nil {
		settings.Confidence, step = *p.Confidence, dependence.Apart
	} else if mayThin {
		step = dependence.Span
	}
	if step == 1 {
		return pipeline.Calibrate(ctx, frames, settings, p.Alpha)
	}
	passing := func(step int) int { return len(pipeline.Samples(recording.ThinImages(frames, step))) }
	worth := passing(step)
	slog.Info(fmt.Sprintf("neighbouring frames are alike: these %d are worth about %d independent ones that pass the gate, so they are thinned", len(frames), worth))
	// A short video still gives a calibration, with the lower probability that it earns.
	for p.Confidence == nil && step > 1 && passing(step) < conformal.Needed(p.Alpha) {
		settings.Worth = max(worth, 1)
		step--
	}
	return pipeline.Calibrate(ctx, recording.ThinImages(frames, step), settings, p.Alpha)
}

func saveCalibration(path string, object *detector.Object, c *pipeline.Calibration, warnings []string) error {
	level, err := c.Scores.At(c.Alpha)
	if err != nil {
		return err
	}
	if err := c.Save(path, object); err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %s: %d of %d frames passed the gate, in the mode %s", path, len(c.Scores.Frames), c.Seen, c.Scores.Mode))
	for _, method := range c.Labels {
		slog.Info("its frames are " + method)
	}
	if c.Tracks() {
		slog.Info(fmt.Sprintf("%d of them were tracked, so replay and the node will track too", c.Scores.Tracked))
	}
	if confidence := c.Scores.Confidence; confidence > 0 {
		slog.Info(fmt.Sprintf("the probability is %.3g, and holds for this calibration with confidence %g", level.Probability, confidence))
	} else if !level.Rendered {
		slog.Info(fmt.Sprintf("the probability is %.3g, on average over calibrations; --confidence 0.95 makes it hold for this one", level.Probability))
	}
	for _, warning := range warnings {
		slog.Warn(warning)
	}
	return nil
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
