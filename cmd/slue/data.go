package main

import (
	"errors"
	"fmt"
	"log/slog"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/onnx"
	"slue/internal/object"
	"slue/internal/recording"
)

// imageFlags choose among a recording's images.
type imageFlags struct {
	Topic       []string `placeholder:"T" sep:"none" help:"The bag's image topic, if it has several. Repeat it to sum several cameras, and then also any of --info-topic, --depth-topic and --camera."`
	Sensor      string   `placeholder:"NAME" help:"The BOP scene's sensor, if it has several."`
	Orientation string   `enum:"auto,stored,upright" default:"auto" help:"Which way up the camera was calibrated, for photos and films that are stored turned: stored, upright, or auto for the one that fits."`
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
	InfoTopic  []string `sep:"none" placeholder:"T" help:"The bag's CameraInfo topic, if it is not beside the images."`
	DepthTopic []string `sep:"none" placeholder:"T" help:"The bag's depth topic (default: the one that goes best with the images)."`
	TFTopic    []string `name:"tf-topic" placeholder:"T" sep:"none" help:"The bag's TF topic, which is read with its _static twin (default: the nearest above the images). Repeat it to join several."`
	Camera     []string `sep:"none" placeholder:"FILE" help:"A camera calibration, in place of the data's own. FILE:NAME chooses among several in one file."`
	Rectified  bool     `help:"The images are rectified: use P, rather than K and D."`
	ApplyR     bool     `name:"apply-r" help:"Rectified images' frame has the raw camera's axes: a pixel is P(Rx, 1), and not ROS's P(x, 1)."`
	Cropped    bool     `help:"The images are a crop: accept a principal point far from their middle."`
	Provider   string   `default:"cpu" help:"ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino."`
}

// nth is empty if there are too few.
func nth(values []string, i int) string {
	if i < len(values) {
		return values[i]
	}
	return ""
}

func (f *imageFlags) checkOneCamera() error {
	if len(f.Topic) > 1 {
		return errors.New("this command takes one --topic")
	}
	return nil
}

var errCamerasUnplaced = errors.New("several cameras need --target-frame: a frame of the bag's TF, such as the first one's own")

func (d *dataFlags) checkCameras() error {
	cameras := max(len(d.Topic), 1)
	if cameras > capture.MostCameras {
		return fmt.Errorf("--topic is given %d times, and the most is %d", cameras, capture.MostCameras)
	}
	for _, own := range [][]string{d.InfoTopic, d.DepthTopic, d.Camera} {
		if own != nil && len(own) != cameras {
			return errors.New("give each of --info-topic, --depth-topic and --camera once for each camera, or not at all")
		}
	}
	return nil
}

func (d *dataFlags) options(o *object.Object) recording.Options {
	options := recording.Options{
		Object: o, Topic: nth(d.Topic, 0), InfoTopic: nth(d.InfoTopic, 0), DepthTopic: nth(d.DepthTopic, 0), CameraFile: nth(d.Camera, 0),
		TFTopics: d.TFTopic, Sensor: d.Sensor, Orientation: d.Orientation, Camera: camera.Options{Rectified: d.Rectified, ApplyR: d.ApplyR, Cropped: d.Cropped},
	}
	for i := 1; i < len(d.Topic); i++ {
		feed := recording.Feed{Topic: d.Topic[i], InfoTopic: nth(d.InfoTopic, i), DepthTopic: nth(d.DepthTopic, i), CameraFile: nth(d.Camera, i)}
		options.Others = append(options.Others, feed)
	}
	return options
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
