package main

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"runtime"

	"slue/camera"
	"slue/detector"
	"slue/internal/presentation/dataset"
	"slue/pipeline"
)

// dataFlags are shared by the commands that run the detector over recorded frames.
type dataFlags struct {
	Object      string `required:"" placeholder:"DIR" help:"The object folder."`
	Data        string `arg:"" help:"A bag, a BOP scene or split, or a folder of images."`
	Topic       string `placeholder:"T" help:"The bag's image topic, if it has several."`
	InfoTopic   string `placeholder:"T" help:"The bag's CameraInfo topic, if it is not beside the images."`
	Sensor      string `placeholder:"NAME" help:"The BOP scene's sensor, if it has several."`
	Camera      string `placeholder:"FILE" help:"A camera calibration, in place of the data's own. FILE:NAME chooses among several in one file."`
	Rectified   bool   `help:"The images are rectified: use P, rather than K and D."`
	ApplyR      bool   `name:"apply-r" help:"Rectified images' frame has the raw camera's axes: a pixel is P(Rx, 1), and not ROS's P(x, 1)."`
	Cropped     bool   `help:"The images are a crop: accept a principal point far from their middle."`
	Orientation string `enum:"auto,stored,upright" default:"auto" help:"Which way up the camera was calibrated, for photos that EXIF turns: stored, upright, or auto for the one that fits."`
	Provider    string `default:"cpu" help:"ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino."`
}

// dataName is for files that are passed on, so it leaves out where the data lies on this machine.
func (d *dataFlags) dataName() string {
	path, _ := filepath.Abs(d.Data)
	return filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path))
}

// labelFlags say where true poses are.
type labelFlags struct {
	TruthTopic string `placeholder:"T" xor:"truth" help:"The bag's topic with the object's true pose, if it has several."`
	TruthFrame string `placeholder:"F" xor:"truth" help:"The object's true TF frame (default: its name, if that is the only source)."`
	Every      int    `default:"1" placeholder:"N" help:"Use every Nth labelled frame, since neighbours in a video are not independent."`
	NoTrack    bool   `help:"Search each frame of a video afresh, as if they were stills."`
}

func (l *labelFlags) check() error {
	if l.Every < 1 {
		return errors.New("--every must be at least 1")
	}
	return nil
}

// tracks decides whether labelled data is followed from frame to frame.
func (l *labelFlags) tracks(ctx context.Context, object *detector.Object, source dataset.Source) bool {
	track := !l.NoTrack && object.Tracks() && dataset.IsVideo(ctx, source)
	if track {
		slog.Info("the frames are a video, so the object is tracked through all of them; --no-track searches each afresh")
	}
	return track
}

func checkAlpha(alpha float64) error {
	if !(alpha > 0 && alpha < 1) {
		return errors.New("--alpha must be between 0 and 1")
	}
	return nil
}

// mostWorkers keeps memory small on a large machine.
const mostWorkers = 4

// with opens the data and the networks for the length of a job. labels is nil if no true poses are needed.
func (d *dataFlags) with(object *detector.Object, labels *labelFlags, job func(dataset.Observer, dataset.Source) error) error {
	observer, err := dataset.NewObserver(object, min(runtime.GOMAXPROCS(0), mostWorkers), detector.Options{Provider: d.Provider})
	if err != nil {
		return err
	}
	defer observer.Close()
	options := dataset.Options{
		Object: object, Topic: d.Topic, InfoTopic: d.InfoTopic, Sensor: d.Sensor, Orientation: d.Orientation,
		CameraFile: d.Camera, Camera: camera.Options{Rectified: d.Rectified, ApplyR: d.ApplyR, Cropped: d.Cropped},
	}
	if labels != nil {
		options.Labelled, options.TruthTopic, options.TruthFrame = true, labels.TruthTopic, labels.TruthFrame
	}
	source, err := dataset.Open(d.Data, options)
	if err != nil {
		return err
	}
	defer source.Close()
	return job(observer, source)
}

// labelled observes the frames that have a true pose.
func (d *dataFlags) labelled(ctx context.Context, labels *labelFlags) (object *detector.Object, frames []pipeline.Labelled, err error) {
	if object, err = detector.LoadObject(d.Object); err != nil {
		return nil, nil, err
	}
	err = d.with(object, labels, func(observer dataset.Observer, source dataset.Source) (err error) {
		frames, _, err = observer.Labelled(ctx, source, labels.Every, labels.tracks(ctx, object, source))
		return err
	})
	return object, frames, err
}
