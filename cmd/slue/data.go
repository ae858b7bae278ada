package main

import (
	"fmt"
	"log/slog"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/ground/onnx"
	"slue/internal/object"
	"slue/internal/recording"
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

// severalObjects is for those that take any number.
type severalObjects struct {
	Objects []string `name:"object" required:"" sep:"none" placeholder:"DIR" help:"The object folder. Repeat it for several, or name the folder that holds them."`
}

// dataFlags are shared by the commands that run the detector over recorded frames.
type dataFlags struct {
	imageFlags
	InfoTopic  string   `placeholder:"T" help:"The bag's CameraInfo topic, if it is not beside the images."`
	DepthTopic string   `placeholder:"T" help:"The bag's depth topic (default: the one that goes best with the images)."`
	TFTopic    []string `name:"tf-topic" placeholder:"T" sep:"none" help:"The bag's TF topic, which is read with its _static twin (default: the nearest above the images). Repeat it to join several."`
	Camera     string   `placeholder:"FILE" help:"A camera calibration, in place of the data's own. FILE:NAME chooses among several in one file."`
	Rectified  bool     `help:"The images are rectified: use P, rather than K and D."`
	ApplyR     bool     `name:"apply-r" help:"Rectified images' frame has the raw camera's axes: a pixel is P(Rx, 1), and not ROS's P(x, 1)."`
	Cropped    bool     `help:"The images are a crop: accept a principal point far from their middle."`
	Provider   string   `default:"cpu" help:"ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino."`
}

func (d *dataFlags) options(o *object.Object) recording.Options {
	return recording.Options{
		Object: o, Topic: d.Topic, InfoTopic: d.InfoTopic, DepthTopic: d.DepthTopic, TFTopics: d.TFTopic, Sensor: d.Sensor, Orientation: d.Orientation,
		CameraFile: d.Camera, Camera: camera.Options{Rectified: d.Rectified, ApplyR: d.ApplyR, Cropped: d.Cropped},
	}
}

func (d *dataFlags) estimator(models ...estimate.Model) (*estimate.Estimator, error) {
	return estimate.New(models, onnx.Options{Provider: d.Provider})
}

// latestModel says so if the tuning is not that of the description.
func latestModel(folder string) (estimate.Model, error) {
	model, err := calibration.LatestModel(folder)
	if err == nil && len(model.TunedOn) > len(model.Object.TunedOn) {
		slog.Info(fmt.Sprintf("%s has the tuning of its %s", model.Object.Name, calibration.File))
	}
	if err == nil {
		sayIfLearnt(model.Object)
	}
	return model, err
}

func sayIfLearnt(o *object.Object) {
	if o.Learnt != nil {
		slog.Info(fmt.Sprintf("%s runs the learnt weights of its %s; move that away to use the folder's own networks", o.Name, calibration.File))
	}
}
