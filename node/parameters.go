package node

import (
	"fmt"
	"time"

	"slue/node/internal/params"
	"slue/pipeline"
	"slue/uncertainty/conformal"
)

var declared = []params.Declaration{
	{Name: "object", Default: "", Description: "The object folder, with its object.yaml."},
	{Name: "calibration", Default: "", Description: "The calibration file. Empty means the object folder's own."},
	{Name: "alpha", Default: 0.0, Live: true, Range: []float64{0, 1}, Description: "The share of frames that the bound may miss. At start, 0 means the calibration's."},
	{Name: "refine_period", Default: 1.0, Live: true, Range: []float64{0, 3600}, Description: "Seconds between order-2 bounds on ~/ellipsoid_refined. 0 is off."},
	{Name: "split", Default: false, Live: true, Description: "Also bound translation and rotation alone: smaller marginals, for three solves in place of one."},
	{Name: "rectified", Default: false, Description: "The images are rectified: use CameraInfo's P, rather than K and D."},
	{Name: "reliability", Default: "auto", Choices: []string{"auto", "reliable", "best_effort"}, Description: "Of the subscriptions. auto matches the publishers."},
	{Name: "threads", Default: int64(1), Range: []float64{1, 64}, Description: "The detector's threads."},
	{Name: "provider", Default: "cpu", Description: "ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino."},
	{Name: "child_frame", Default: "", Description: "The object's TF frame. Empty means its name."},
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
	return &settings{level, time.Duration(values["refine_period"].(float64) * float64(time.Second)), values["split"].(bool)}, nil
}

// Parameters lists each parameter with its default and description, for --help.
func Parameters() (text string) {
	for _, d := range declared {
		text += fmt.Sprintf("  %-14s %s (default %#v)\n", d.Name, d.Description, d.Default)
	}
	return text
}
