package main

import (
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"runtime"
	"strings"

	"slue/camera"
	"slue/detector"
	"slue/internal/recording"
	"slue/pipeline"
)

// imageFlags choose among a recording's images.
type imageFlags struct {
	Topic       string `placeholder:"T" help:"The bag's image topic, if it has several."`
	Sensor      string `placeholder:"NAME" help:"The BOP scene's sensor, if it has several."`
	Orientation string `enum:"auto,stored,upright" default:"auto" help:"Which way up the camera was calibrated, for photos and films that are stored turned: stored, upright, or auto for the one that fits."`
}

// oneObject is for the commands that work on one.
type oneObject struct {
	Object string `required:"" placeholder:"DIR" help:"The object folder."`
}

// objectFolder allows for --object naming the description itself.
func (o *oneObject) objectFolder() string { return strings.TrimSuffix(o.Object, detector.ObjectFile) }

// severalObjects is for those that take any number.
type severalObjects struct {
	Objects []string `name:"object" required:"" sep:"none" placeholder:"DIR" help:"The object folder. Repeat it for several, or name the folder that holds them."`
}

// dataFlags are shared by the commands that run the detector over recorded frames.
type dataFlags struct {
	imageFlags
	InfoTopic string `placeholder:"T" help:"The bag's CameraInfo topic, if it is not beside the images."`
	Camera    string `placeholder:"FILE" help:"A camera calibration, in place of the data's own. FILE:NAME chooses among several in one file."`
	Rectified bool   `help:"The images are rectified: use P, rather than K and D."`
	ApplyR    bool   `name:"apply-r" help:"Rectified images' frame has the raw camera's axes: a pixel is P(Rx, 1), and not ROS's P(x, 1)."`
	Cropped   bool   `help:"The images are a crop: accept a principal point far from their middle."`
	Provider  string `default:"cpu" help:"ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino."`
}

func (d *dataFlags) options(object *detector.Object) recording.Options {
	return recording.Options{
		Object: object, Topic: d.Topic, InfoTopic: d.InfoTopic, Sensor: d.Sensor, Orientation: d.Orientation,
		CameraFile: d.Camera, Camera: camera.Options{Rectified: d.Rectified, ApplyR: d.ApplyR, Cropped: d.Cropped},
	}
}

// mostWorkers keeps memory small on a large machine.
const mostWorkers = 4

// with opens the data and the networks for the length of a job.
func (d *dataFlags) with(objects []*detector.Object, o recording.Options, paths []string, job func(recording.Observer, recording.Source) error) error {
	observer, err := recording.NewObserver(objects, min(runtime.GOMAXPROCS(0), mostWorkers), detector.Options{Provider: d.Provider})
	if err != nil {
		return err
	}
	defer observer.Close()
	source, err := recording.Open(o, paths...)
	if err != nil {
		return err
	}
	defer source.Close()
	return job(observer, source)
}

// labelledFlags are shared by the commands that need true poses.
type labelledFlags struct {
	dataFlags
	Data       []string `arg:"" help:"Bags with true poses, or BOP scenes or splits."`
	TruthTopic []string `placeholder:"T" sep:"none" xor:"truth" help:"The bag's topic with the object's true pose, if it has several. Repeat it for each instance."`
	TruthFrame []string `placeholder:"F" sep:"none" xor:"truth" help:"The object's true TF frame (default: its name, if that is the only source). Repeat it for each instance."`
	Every      *int     `placeholder:"N" help:"Use every Nth labelled frame (default: all, but a calibration thins a video to what it is worth)."`
	NoTrack    bool     `help:"Search each frame of a video afresh, as if they were stills."`
}

func (l *labelledFlags) check() error {
	if l.Every != nil && *l.Every < 1 {
		return errors.New("--every must be at least 1")
	}
	return nil
}

// dataName is for files that are passed on, so it leaves out where the data lies on this machine.
func (l *labelledFlags) dataName() string {
	var names []string
	for _, data := range l.Data {
		path, _ := filepath.Abs(data)
		names = append(names, filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path)))
	}
	return strings.Join(names, ", ")
}

func (l *labelledFlags) withLabels(object *detector.Object, job func(recording.Observer, recording.Source) error) error {
	o := l.options(object)
	o.Labelled, o.TruthTopics, o.TruthFrames = true, l.TruthTopic, l.TruthFrame
	return l.with([]*detector.Object{object}, o, l.Data, job)
}

// reading tracks a video if the object can be. With a calibration, it does as replay would.
func (l *labelledFlags) reading(ctx context.Context, object *detector.Object, source recording.Source, calibration *pipeline.Calibration) recording.Reading {
	r := recording.Reading{Every: 1}
	video := (l.Every == nil || calibration == nil) && recording.IsVideo(ctx, source)
	if l.Every != nil {
		r.Every = *l.Every
	}
	r.Video = video && l.Every == nil
	r.Track = video && object.Tracks() && !l.NoTrack
	if calibration != nil {
		r.Track = calibration.Tracks() && !l.NoTrack
	}
	if r.Track {
		slog.Info("the object is tracked through all the frames; --no-track searches each afresh")
	}
	return r
}

// labelled loads the object, and observes the frames that have a true pose.
func (l *labelledFlags) labelled(ctx context.Context, folder string) (object *detector.Object, frames []pipeline.Labelled, ids []string, err error) {
	if object, err = detector.LoadObject(folder); err != nil {
		return nil, nil, nil, err
	}
	err = l.withLabels(object, func(observer recording.Observer, source recording.Source) (err error) {
		frames, ids, err = observer.Labelled(ctx, source, l.reading(ctx, object, source, nil))
		return err
	})
	return object, frames, ids, err
}
