package node

import (
	"fmt"
	"time"

	"slue/node/internal/params"
	"slue/pipeline"
	"slue/uncertainty/conformal"
)

var declared = []params.Declaration{
	{Name: "object", Default: "", Description: "The object folder, with its object.yaml. Empty means the environment's SLUE_OBJECT."},
	{Name: "calibration", Default: "", Description: "The calibration file. Empty means the object folder's own."},
	{Name: "alpha", Default: 0.0, Live: true, Range: []float64{0, 1}, Description: "The share of frames that the bound may miss. At start, 0 means the calibration's."},
	{Name: "refine_period", Default: 1.0, Live: true, Range: []float64{0, 3600}, Description: "Seconds between order-2 bounds on ~/ellipsoid_refined. 0 is off."},
	{Name: "split", Default: false, Live: true, Description: "Also bound translation and rotation alone: smaller marginals, for three solves in place of one."},
	{Name: "rectified", Default: false, Description: "The images are rectified: use CameraInfo's P, rather than K and D."},
	{Name: "apply_r", Default: false, Description: "Rectified images' frame has the raw camera's axes: a pixel is P(Rx, 1), and not ROS's P(x, 1)."},
	{Name: "cropped", Default: false, Description: "The images are a crop: accept a principal point far from their middle."},
	{Name: "image_transport", Default: "auto", Choices: []string{"auto", "raw", "compressed"}, Description: "auto takes raw images where they are published, and compressed ones otherwise."},
	{Name: "reliability", Default: "auto", Choices: []string{"auto", "reliable", "best_effort"}, Description: "Of the camera's subscriptions. auto matches the publishers."},
	{Name: "threads", Default: int64(1), Range: []float64{1, 64}, Description: "The detector's threads."},
	{Name: "provider", Default: "cpu", Description: "ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino."},
	{Name: "child_frame", Default: "", Description: "The object's TF frame. Empty means its name."},
	{Name: "target_frame", Default: "", Description: "The TF frame of the outputs. Empty means the image's. TF's own error is not in the bound."},
	{Name: "transform_timeout", Default: 0.2, Range: []float64{0, 60}, Description: "Seconds from an image's arrival for which TF to target_frame is awaited."},
	{Name: "use_sim_time", Default: false, Description: "Stamp diagnostics from /clock. All else carries the image's stamp."},
}

// settings are the parameters that change while running. A change replaces them whole.
type settings struct {
	level        *conformal.Level
	refinePeriod time.Duration
	split        bool
}

func newSettings(values params.Values, calibration *pipeline.Calibration) (*settings, error) {
	level, err := calibration.Scores.At(values["alpha"].(float64))
	if err != nil {
		return nil, err
	}
	return &settings{level: level, refinePeriod: seconds(values["refine_period"]), split: values["split"].(bool)}, nil
}

func seconds(value any) time.Duration { return time.Duration(value.(float64) * float64(time.Second)) }

// Parameters lists each parameter with its default and description, for --help.
func Parameters() (text string) {
	for _, d := range declared {
		text += fmt.Sprintf("  %-18s %s (default %#v)\n", d.Name, d.Description, d.Default)
	}
	return text
}
