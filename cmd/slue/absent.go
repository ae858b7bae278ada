package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/calibration"
	"slue/internal/calibration/gather"
	"slue/internal/estimate"
	"slue/internal/ground/atomicfile"
	"slue/internal/recording"
)

// absentFlags are shared by the commands that can measure false detections.
type absentFlags struct {
	Absent []string `placeholder:"DATA" sep:"none" help:"A recording without the object; it needs no labels. It shows how often such a frame gets a bound. In a new calibration, half of the frames first set the gate. Repeat it for several."`
}

// absentData is the recordings without the object. With none, its methods do nothing.
type absentData struct {
	paths []string
	flags *labelledFlags
	// gateFrames set the gate, and kept has the images that were kept to measure it. It is nil if all were.
	gateFrames int
	kept       map[string]bool
}

func (a *absentFlags) absentData(flags *labelledFlags) *absentData {
	return &absentData{paths: a.Absent, flags: flags}
}

func (a *absentData) observe(ctx context.Context, model estimate.Model) ([]calibration.Empty, error) {
	for _, path := range a.paths {
		if slices.ContainsFunc(a.flags.Data, func(data string) bool { return atomicfile.SameFile(data, path) }) {
			return nil, fmt.Errorf("%s is given both with the object and as --absent", path)
		}
	}
	source, err := recording.Open(a.flags.options(model.Object), a.paths...)
	if err != nil {
		return nil, fmt.Errorf("--absent: %w", err)
	}
	defer source.Close()
	estimator, err := a.flags.estimator(model)
	if err != nil {
		return nil, err
	}
	defer estimator.Close()
	return gather.Empty(ctx, estimator, source)
}

// setGate raises the model's gate by one part of the frames, and keeps the other for measure.
func (a *absentData) setGate(ctx context.Context, model estimate.Model) (estimate.Model, error) {
	if a.paths == nil {
		return model, nil
	}
	frames, err := a.observe(ctx, model)
	if err != nil {
		return model, err
	}
	var setting, kept []calibration.Empty
	a.kept = map[string]bool{}
	for i, part := range calibration.DivideEmpty(frames) {
		switch part {
		case calibration.Tuning:
			setting = append(setting, frames[i])
		case calibration.Testing:
			kept = append(kept, frames[i])
			a.kept[frames[i].Image] = true
		}
	}
	if len(setting) == 0 || len(a.kept) == 0 {
		return model, errors.New("--absent has too few different frames for some to set the gate and others to measure it")
	}
	a.gateFrames = len(setting)
	raised := calibration.GateAgainst(model, setting)
	if from, to := model.Keypoints().LeastConfidence(), raised.Keypoints().LeastConfidence(); to > from {
		slog.Info(fmt.Sprintf("%d frames without the object raise the gate from %g to %g; if few frames now pass, check that they do lack it", len(setting), from, to))
		if before, err := calibration.AbsenceOf(model, kept); err == nil {
			slog.Info(fmt.Sprintf("at %g, %s", from, before))
		}
	}
	return raised, nil
}

// measure runs the model as it will be used: the gate also steers the search and the tracking.
func (a *absentData) measure(ctx context.Context, model estimate.Model) (*calibration.Absence, error) {
	if a.paths == nil {
		return nil, nil
	}
	frames, err := a.observe(ctx, model)
	if err != nil {
		return nil, err
	}
	if a.kept != nil {
		frames = slices.DeleteFunc(frames, func(f calibration.Empty) bool { return !a.kept[f.Image] })
	}
	absence, err := calibration.AbsenceOf(model, frames)
	if err != nil {
		return nil, err
	}
	absence.Source = shortNames(a.paths)
	absence.GateFrames = a.gateFrames
	slog.Info(absence.String())
	return absence, nil
}
