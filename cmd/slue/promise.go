package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/uncertainty/conformal"
)

// promiseFlags are shared by the commands that calibrate.
type promiseFlags struct {
	Alpha      float64  `default:"0.1" help:"The share of frames that the bound may miss."`
	Confidence *float64 `placeholder:"C" help:"Make 1 - alpha hold for this very calibration with this confidence, such as 0.95, and not only on average. On video it counts recordings: 0.95 needs 29 at alpha 0.1."`
	Window     *float64 `placeholder:"S" help:"Make 1 - alpha the chance of no wrong bound in S seconds of video, and not that of one frame."`
}

func (p *promiseFlags) check() error {
	if p.Confidence != nil && !(*p.Confidence > 0 && *p.Confidence < 1) {
		return errors.New("--confidence must be between 0 and 1, such as 0.95")
	}
	if p.Window != nil && !(*p.Window > 0 && *p.Window <= time.Hour.Seconds()) {
		return errors.New("--window must be a number of seconds from above 0 to 3600, such as 1.5")
	}
	return checkAlpha(p.Alpha)
}

func checkAlpha(alpha float64) error {
	if !(alpha > 0 && alpha < 1) {
		return errors.New("--alpha must be between 0 and 1")
	}
	return nil
}

func (p *promiseFlags) request(model estimate.Model, settings conformal.Settings) calibration.Request {
	if p.Confidence != nil {
		settings.Confidence = *p.Confidence
	}
	return calibration.Request{Model: model, Settings: settings, Alpha: p.Alpha, Window: *cmp.Or(p.Window, new(0.0))}
}

// announce says what a calibration that was just written promises.
func announce(path string, c *calibration.Calibration, warnings []string) error {
	promise, err := c.Promise(c.Alpha)
	if err != nil {
		return err
	}
	slog.Info(fmt.Sprintf("wrote %s: %d of %d frames passed the gate, in the mode %s", path, len(c.Scores.Frames), c.Seen, c.Scores.Mode))
	for _, method := range calibration.ForPeople(c.Labels) {
		slog.Info("its frames are " + method)
	}
	if c.Model.Tracks {
		slog.Info(fmt.Sprintf("%d of them were tracked, so replay and the node will track too", c.Scores.Tracked))
	}
	if confidence := c.Scores.Confidence; confidence > 0 {
		slog.Info(fmt.Sprintf("the probability is %.3g, and holds for this calibration with confidence %g", promise.Probability, confidence))
	} else if !promise.Rendered {
		slog.Info(fmt.Sprintf("the probability is %.3g, on average over calibrations; --confidence 0.95 makes it hold for this one", promise.Probability))
	}
	if !promise.Rendered {
		slog.Info("it is an average over " + c.AverageOver())
	}
	for _, note := range c.PortionNotes(promise) {
		slog.Info(note)
	}
	if len(c.Scores.Recordings) == 0 && !promise.Rendered {
		slog.Info(fmt.Sprintf("to hold for a new recording, it needs at least %d separate ones to calibrate on", conformal.Needed(c.Alpha)))
	}
	if note := c.StateNote(c.Alpha); note != "" && !promise.Rendered {
		slog.Info(note)
	}
	for _, warning := range warnings {
		slog.Warn(warning)
	}
	return nil
}
