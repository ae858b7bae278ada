package pipeline

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"slue/detector"
	"slue/internal/ground/atomicfile"
	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/uncertainty/conformal"
)

// CalibrationFile is the name of an object folder's own calibration.
const CalibrationFile = "calibration.json"

const calibrationFormat = 2

// Calibration is an object's scores, and what they were measured on. docs/calibration.md describes its file.
type Calibration struct {
	Scores *conformal.Scores
	// Alpha is the default.
	Alpha float64
	// Of Seen labelled frames, len(Scores.Frames) passed the gate, and Empty of those had no pose at Alpha.
	Seen, Empty int
	Source      string
	// Labels say how the true poses were found, where the data did.
	Labels []string
	// Cameras are the distinct K of the frames.
	Cameras [][9]float64
	// Misfits are those of the frames that passed, in rising order. Format 1 has none.
	Misfits []float64

	// It was made while seeking so many instances, and the object's folder now asks for so many. 0 stands for 1.
	instances, wanted int
	// Its scores are of a rigid noise model.
	rigid bool
	// earlier is the folder that it was made with, if that is not the one that was asked for.
	earlier string
}

type calibrationFile struct {
	Format      int          `json:"format" required:""`
	Object      string       `json:"object"`
	Fingerprint string       `json:"fingerprint" required:""`
	Source      string       `json:"source"`
	Cameras     [][9]float64 `json:"cameras"`
	Alpha       float64      `json:"alpha" required:""`
	Mode        string       `json:"mode" required:""`
	Norm        string       `json:"norm" required:""`
	Scales      []float64    `json:"scales,omitempty"`
	Seen        int          `json:"frames_seen" required:""`
	Passed      int          `json:"frames_passed" required:""`
	Empty       int          `json:"frames_empty"`
	Scores      []float64    `json:"scores" required:""`
	Keypoints   [][]float64  `json:"keypoint_scores,omitempty"`
	Covariance  []float64    `json:"covariance_scores" required:""`

	// Format 2 added these.
	Confidence    float64   `json:"confidence,omitempty"`
	Tracked       int       `json:"frames_tracked,omitempty"`
	Instances     int       `json:"instances,omitempty"`
	Rigid         bool      `json:"rigid,omitempty"`
	Worth         int       `json:"frames_worth,omitempty"`
	Rendered      bool      `json:"rendered,omitempty"`
	Labels        []string  `json:"labels,omitempty"`
	Poses         []float64 `json:"fit_scores,omitempty"`
	FitCovariance []float64 `json:"fit_covariance_scores,omitempty"`
	Misfits       []float64 `json:"misfits,omitempty"`
	WithheldBelow []float64 `json:"withheld_below,omitempty"`
}

// fingerprint adds to the object's all that a calibration chooses about its scores.
func (f *calibrationFile) fingerprint(object *detector.Object) string {
	summary := fmt.Appendf(nil, "%s %s %s %.9g", object.Fingerprint, f.Mode, f.Norm, f.Scales)
	if f.Mode == string(conformal.Fit) {
		n := noiseOf(object)
		summary = fmt.Appendf(summary, " noise %.9g", []float64{n.Keypoint, n.Across, n.Along, n.Tilt, n.Roll, n.Misfit})
	}
	if f.Tracked > 0 {
		summary = append(summary, " tracked"...)
	}
	if f.Instances != 0 {
		summary = fmt.Appendf(summary, " instances %d", f.Instances)
	}
	if f.Rigid {
		summary = append(summary, " rigid"...)
	}
	if f.Rendered {
		summary = append(summary, " rendered"...)
	}
	return fmt.Sprintf("%x", sha256.Sum256(summary))
}

var numberList = regexp.MustCompile(`\[\n[-+.,\se\d]+\]`)

// Save writes the calibration of an object.
func (c *Calibration) Save(path string, object *detector.Object) error {
	s := c.Scores
	f := calibrationFile{
		Format: calibrationFormat, Object: object.Name, Source: c.Source, Cameras: c.Cameras, Alpha: c.Alpha,
		Mode: string(s.Mode), Norm: "inf", Scales: s.Scales, Seen: c.Seen, Passed: len(s.Frames), Empty: c.Empty,
		Scores: s.Frames, Keypoints: s.Keypoints, Covariance: s.Covariance,
		Confidence: s.Confidence, Tracked: s.Tracked, Worth: s.Worth, Rendered: s.Rendered, Labels: c.Labels,
		Poses: s.Poses, FitCovariance: s.FitCovariance, Misfits: c.Misfits, WithheldBelow: s.WithheldBelow,
		Rigid: noiseOf(object).Rigid,
	}
	if object.Instances > 1 {
		f.Instances = object.Instances
	}
	if s.Discs {
		f.Norm = "2"
	}
	f.Fingerprint = f.fingerprint(object)
	text, err := json.MarshalIndent(f, "", "  ")
	if err != nil {
		return err
	}
	oneLine := func(list string) string { return strings.Join(strings.Fields(list), "") }
	return atomicfile.Write(path, []byte(numberList.ReplaceAllStringFunc(string(text), oneLine)+"\n"))
}

func parseCalibration(text []byte, object *detector.Object) (*Calibration, error) {
	document, err := typed.ParseJSON(text)
	if err != nil {
		return nil, err
	}
	var f calibrationFile
	if err := typed.CheckFormat(document, calibrationFormat); err != nil {
		return nil, err
	}
	if err := typed.Bind(document, &f); err != nil {
		return nil, err
	}
	if err := f.check(object); err != nil {
		return nil, err
	}
	settings := conformal.Settings{Mode: conformal.Mode(f.Mode), Discs: f.Norm == "2", Scales: f.Scales, Confidence: f.Confidence, Worth: f.Worth, Rendered: f.Rendered}
	scores := &conformal.Scores{
		Settings: settings, Frames: f.Scores, Keypoints: f.Keypoints, Covariance: f.Covariance,
		Poses: f.Poses, FitCovariance: f.FitCovariance, WithheldBelow: f.WithheldBelow, Tracked: f.Tracked,
	}
	if _, err := scores.At(f.Alpha); err != nil {
		return nil, err
	}
	return &Calibration{
		Scores: scores, Alpha: f.Alpha, Seen: f.Seen, Empty: f.Empty, Source: f.Source, Labels: f.Labels, Cameras: f.Cameras, Misfits: f.Misfits,
		instances: f.Instances, rigid: f.Rigid,
	}, nil
}

func (f *calibrationFile) check(object *detector.Object) error {
	modes := []string{string(conformal.Fit), string(conformal.Joint), string(conformal.PerKeypoint)}
	if err := errors.Join(typed.OneOf("mode", f.Mode, modes...), typed.OneOf("norm", f.Norm, "inf", "2")); err != nil {
		return err
	}
	n := len(object.Keypoints)
	disordered := func(s []float64) bool { return !geom.Finite(s...) || !slices.IsSorted(s) || len(s) > 0 && s[0] < 0 }
	switch {
	case f.Fingerprint != f.fingerprint(object):
		return fmt.Errorf("this calibration was made for another model (%.60q), or for other networks, keypoints, preprocessing, "+
			"gate, noise or norm than %q has now; run slue calibrate again", f.Object, object.Name)
	case len(f.Scores) != f.Passed || len(f.Covariance) != f.Passed || f.Passed > f.Seen ||
		min(f.Empty, f.Tracked, f.Worth) < 0 || max(f.Empty, f.Tracked, f.Worth) > f.Passed:
		return fmt.Errorf("%d scores and %d covariance scores do not fit the counts of frames", len(f.Scores), len(f.Covariance))
	case f.Mode == string(conformal.Fit) && (len(f.Poses) != f.Passed || len(f.FitCovariance) != f.Passed):
		return fmt.Errorf("%d fit scores and %d fit covariance scores do not fit the counts of frames", len(f.Poses), len(f.FitCovariance))
	case slices.ContainsFunc([][]float64{f.Scores, f.Covariance, f.Poses, f.FitCovariance, f.Misfits, f.WithheldBelow}, disordered) || slices.ContainsFunc(f.Keypoints, disordered):
		return errors.New("scores must be finite, not negative, and in rising order")
	case f.Mode == string(conformal.PerKeypoint) && len(f.Keypoints) != n:
		return fmt.Errorf("keypoint_scores: want %d lists", n)
	case f.Scales != nil && (len(f.Scales) != n || !geom.Finite(f.Scales...) || slices.Min(f.Scales) <= 0):
		return fmt.Errorf("scales: want %d positive numbers", n)
	}
	return nil
}
