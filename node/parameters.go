package node

import (
	"fmt"
	"strings"
	"time"

	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/show"
	"slue/node/internal/params"
)

var declared = []params.Declaration{
	{Name: "object", Default: "", Description: "The object folder, with its object.yaml. Empty means the environment's SLUE_OBJECT."},
	{Name: "objects", Default: []string{}, Description: "Several object folders, in place of object. Each probability is for that object alone."},
	{Name: "calibration", Default: "", Description: "The calibration file. Empty means the object folder's own."},
	{Name: "calibrations", Default: []string{}, Description: "A calibration file for each of objects. Empty means their own."},
	{Name: "alpha", Default: 0.0, Live: true, Range: []float64{0, 1}, Description: "The share of frames that the bound may miss. At start, 0 means the calibration's."},
	{Name: "refine_period", Default: 1.0, Live: true, Range: []float64{0, 3600}, Description: "Seconds between order-2 bounds on ~/ellipsoid_refined. 0 is off."},
	{Name: "split", Default: false, Live: true, Description: "Also bound translation and rotation alone: smaller marginals, for three solves in place of one."},
	{Name: "cameras", Default: []string{}, Description: "The namespaces of several cameras, each with its own image and camera_info. They give one answer."},
	{Name: "rectified", Default: false, Description: "The images are rectified: use CameraInfo's P, rather than K and D."},
	{Name: "apply_r", Default: false, Description: "Rectified images' frame has the raw camera's axes: a pixel is P(Rx, 1), and not ROS's P(x, 1)."},
	{Name: "cropped", Default: false, Description: "The images are a crop: accept a principal point far from their middle."},
	{Name: "image_transport", Default: "auto", Choices: []string{"auto", "raw", "compressed"}, Description: "auto takes raw images where they are published, and compressed ones otherwise."},
	{Name: "reliability", Default: "auto", Choices: []string{"auto", "reliable", "best_effort"}, Description: "Of the camera's subscriptions. auto matches the publishers."},
	{Name: "threads", Default: int64(1), Range: []float64{1, 64}, Description: "The detector's threads."},
	{Name: "provider", Default: "cpu", Description: "ONNX Runtime's execution provider: cpu, cuda, tensorrt or openvino."},
	{Name: "child_frame", Default: "", Description: "The object's TF frame. Empty means its name."},
	{Name: "promised_only", Default: false, Description: "Keep poses whose probability is 0 out of ~/pose, ~/odometry, ~/detections and /tf, which cannot say so."},
	{Name: "target_frame", Default: "", Description: "The TF frame of the outputs. Empty means the image's, or that in which the calibration summed views or cameras. The probability is 0 unless tf_error is set, or the calibration was made in this frame."},
	{Name: "tf_error", Default: []float64{}, Description: "Limits on TF's error in the camera's position, attitude and clock: [metres, degrees, seconds]. The bound grows by them. Zeros vouch for TF."},
	{Name: "transform_timeout", Default: 0.2, Range: []float64{0, 60}, Description: "Seconds from an image's arrival for which TF to target_frame is awaited."},
	{Name: "state_rate", Default: 30.0, Range: []float64{0, 1000}, Description: "How often ~/state and ~/odometry are sent, in each second of the node's clock. 0 is off."},
	{Name: "limits", Default: []float64{}, Description: "Limits on the object's motion in the outputs' frame: [m/s, m/s², degrees a second]. The state then rests on these, and needs no labelled flights."},
	{Name: "use_sim_time", Default: false, Description: "Take the node's clock, which times the state and diagnostics, from /clock. All else carries the image's stamp."},
}

// settings are the parameters that change while running. A change replaces them whole.
type settings struct {
	alpha        float64
	promises     estimate.Promises
	refinePeriod time.Duration
	split        bool
}

// newSettings takes an alpha of 0 for each calibration's own, but only where those differ.
func newSettings(values params.Values, watched show.List, alphasDiffer bool) (*settings, error) {
	alpha := new(values["alpha"].(float64))
	if *alpha == 0 && alphasDiffer {
		alpha = nil
	}
	promises, err := watched.Promises(alpha)
	if err != nil {
		return nil, err
	}
	limits, err := motion.NewLimits(values["limits"].([]float64))
	if err != nil {
		return nil, fmt.Errorf("%w: limits %w", ErrUsage, err)
	}
	return &settings{
		alpha: values["alpha"].(float64), promises: promises.WithLimits(limits),
		refinePeriod: seconds(values["refine_period"]), split: values["split"].(bool),
	}, nil
}

// oneOrSeveral reads a parameter, or else the list that is named as its plural. It is nil if both are empty.
func oneOrSeveral(values params.Values, name string) []string {
	if one := values[name].(string); one != "" {
		return []string{one}
	}
	return append([]string(nil), values[name+"s"].([]string)...)
}

func seconds(value any) time.Duration { return time.Duration(value.(float64) * float64(time.Second)) }

// Parameters lists each parameter with its default and description, for --help.
func Parameters() (text string) {
	emptyLists := strings.NewReplacer("[]string{}", `[""]`, "[]float64{}", `[""]`)
	for _, d := range declared {
		text += fmt.Sprintf("  %-18s %s (default %s)\n", d.Name, d.Description, emptyLists.Replace(fmt.Sprintf("%#v", d.Default)))
	}
	return text
}
