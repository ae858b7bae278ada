package main

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"strings"

	"slue/internal/calibration"
	"slue/internal/calibration/gather"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/tf"
	"slue/internal/recording"
)

// labelledFlags are shared by the commands that need true poses.
type labelledFlags struct {
	dataFlags
	Data        []string `arg:"" help:"Bags with true poses, or BOP scenes or splits."`
	TruthTopic  []string `placeholder:"T" sep:"none" xor:"truth" help:"The bag's topic with the object's true pose, if it has several. Repeat it for each instance."`
	TruthFrame  []string `placeholder:"F" sep:"none" xor:"truth" help:"The object's true TF frame (default: its name, if that is the only source). Repeat it for each instance."`
	TargetFrame string   `placeholder:"F" help:"Score in this frame of the bag's TF, or in a BOP scene's world, so that TF's error counts. The true poses must be given in it."`
	Every       *int     `placeholder:"N" help:"Use every Nth labelled frame (default: all, but a calibration on few recordings thins a video to what it is worth)."`
	NoTrack     bool     `help:"Search each frame of a video afresh, as if they were stills."`

	// limits are nil unless the command takes limitFlags.
	limits *tf.Limits
}

func (l *labelledFlags) check() error {
	if l.Every != nil && *l.Every < 1 {
		return errors.New("--every must be at least 1")
	}
	return l.checkCameras()
}

func (l *labelledFlags) dataName() string { return shortNames(l.Data) }

// shortNames is for files that are passed on, so it leaves out where the data lies on this machine.
func shortNames(paths []string) string {
	var names []string
	for _, data := range paths {
		path, _ := filepath.Abs(data)
		names = append(names, filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path)))
	}
	return strings.Join(names, ", ")
}

func (l *labelledFlags) open(model estimate.Model) (recording.Source, error) {
	options := l.options(model.Object)
	options.Depth = model.UsesDepth()
	options.Labelled = true
	options.Target = capture.Target{Frame: tf.Name(l.TargetFrame), Limits: l.limits}
	options.TruthTopics = l.TruthTopic
	options.TruthFrames = l.TruthFrame
	return recording.Open(options, l.Data...)
}

// Carried frames are calibrated apart, which leaves the others a tenth of the scores. A shorter video cannot spare them.
const fewestToCarry = 600

// gather observes the frames that have a true pose. It tracks a video if the object can be.
func (l *labelledFlags) gather(ctx context.Context, model estimate.Model, source recording.Source) ([]calibration.Labelled, error) {
	frames := gather.VideoFrames(ctx, model.Object, source)
	model.Tracks = frames > 0 && model.Object.Tracks()
	model.Carrying = cues.Carrying{}
	if frames >= fewestToCarry {
		model.Carrying = cues.UsualCarrying
	}
	return l.gatherAs(ctx, model, source, frames > 0)
}

// gatherAs tracks if the model does, as replay would.
func (l *labelledFlags) gatherAs(ctx context.Context, model estimate.Model, source recording.Source, video bool) ([]calibration.Labelled, error) {
	model.Tracks = model.Tracks && !l.NoTrack
	if model.Tracks {
		slog.Info("the object is tracked through all the frames; --no-track searches each afresh")
	}
	estimator, err := l.estimator(model)
	if err != nil {
		return nil, err
	}
	defer estimator.Close()
	selection := gather.Selection{Every: 1, Video: video}
	if l.Every != nil {
		selection = gather.Selection{Every: *l.Every}
	}
	return gather.Labelled(ctx, estimator, source, selection)
}

// labelled is gather, for a command that reads the data once.
func (l *labelledFlags) labelled(ctx context.Context, model estimate.Model) ([]calibration.Labelled, error) {
	source, err := l.open(model)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	return l.gather(ctx, model, source)
}

// tunedAndLabelled first tunes any cue that the folder has gained, if the data holds the frames that tuned the others.
func (l *labelledFlags) tunedAndLabelled(ctx context.Context, model estimate.Model) (estimate.Model, []calibration.Labelled, error) {
	frames, err := l.labelled(ctx, model)
	if err != nil {
		return model, nil, err
	}
	model, changed, err := calibration.TuneNewCues(model, frames)
	if changed && err == nil {
		slog.Info("the frames that tuned the keypoints have now tuned the other cues too")
		frames, err = l.labelled(ctx, model)
	}
	return model, frames, err
}
