package pipeline

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/atomicfile"
	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/uncertainty/conformal"
)

// CalibrationFile is the name of an object folder's own calibration.
const CalibrationFile = "calibration.json"

const calibrationFormat = 1

// Calibration is an object's scores, and what they were measured on. docs/calibration.md describes its file.
type Calibration struct {
	Scores *conformal.Scores
	// Alpha is the default.
	Alpha float64
	// Of Seen labelled frames, len(Scores.Frames) passed the gate, and Empty of those had no pose at Alpha.
	Seen, Empty int
	Source      string
	// Cameras are the distinct K of the frames.
	Cameras [][9]float64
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
}

// fingerprint adds to the object's all that a calibration chooses about its scores.
func (f *calibrationFile) fingerprint(object *detector.Object) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%s %s %s %.9g", object.Fingerprint, f.Mode, f.Norm, f.Scales)))
}

var numberList = regexp.MustCompile(`\[[-+.,\se\d]+\]`)

// Save writes the calibration of an object.
func (c *Calibration) Save(path string, object *detector.Object) error {
	s := c.Scores
	f := calibrationFile{
		Format: calibrationFormat, Object: object.Name, Source: c.Source, Cameras: c.Cameras, Alpha: c.Alpha,
		Mode: string(s.Mode), Norm: "inf", Scales: s.Scales, Seen: c.Seen, Passed: len(s.Frames), Empty: c.Empty,
		Scores: s.Frames, Keypoints: s.Keypoints, Covariance: s.Covariance,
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

// Load reads an object folder and a calibration of it. An empty path means the folder's own.
func Load(folder, path string) (*detector.Object, *Calibration, error) {
	object, err := detector.LoadObject(folder)
	if err != nil {
		return nil, nil, err
	}
	if path == "" {
		path = filepath.Join(strings.TrimSuffix(folder, detector.ObjectFile), CalibrationFile)
	}
	c, err := typed.Load(path, typed.MaxJSON, func(text []byte) (*Calibration, error) { return parseCalibration(text, object) })
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; make it with slue calibrate", err)
	}
	return object, c, err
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
	settings := conformal.Settings{Mode: conformal.Mode(f.Mode), Discs: f.Norm == "2", Scales: f.Scales}
	scores := &conformal.Scores{Settings: settings, Frames: f.Scores, Keypoints: f.Keypoints, Covariance: f.Covariance}
	if _, err := scores.At(f.Alpha); err != nil {
		return nil, err
	}
	return &Calibration{Scores: scores, Alpha: f.Alpha, Seen: f.Seen, Empty: f.Empty, Source: f.Source, Cameras: f.Cameras}, nil
}

func (f *calibrationFile) check(object *detector.Object) error {
	if err := errors.Join(typed.OneOf("mode", f.Mode, string(conformal.Joint), string(conformal.PerKeypoint)), typed.OneOf("norm", f.Norm, "inf", "2")); err != nil {
		return err
	}
	n := len(object.Keypoints)
	disordered := func(s []float64) bool { return !geom.Finite(s...) || !slices.IsSorted(s) || len(s) > 0 && s[0] < 0 }
	switch {
	case f.Fingerprint != f.fingerprint(object):
		return fmt.Errorf("this calibration was made for another model (%.60q), or for other networks, keypoints, preprocessing, "+
			"gate or norm than %q has now; run slue calibrate again", f.Object, object.Name)
	case len(f.Scores) != f.Passed || len(f.Covariance) != f.Passed || f.Passed > f.Seen || f.Empty < 0 || f.Empty > f.Passed:
		return fmt.Errorf("%d scores and %d covariance scores do not fit the counts of frames", len(f.Scores), len(f.Covariance))
	case disordered(f.Scores) || disordered(f.Covariance) || slices.ContainsFunc(f.Keypoints, disordered):
		return errors.New("scores must be finite, not negative, and in rising order")
	case f.Mode == string(conformal.PerKeypoint) && len(f.Keypoints) != n:
		return fmt.Errorf("keypoint_scores: want %d lists", n)
	case f.Scales != nil && (len(f.Scales) != n || !geom.Finite(f.Scales...) || slices.Min(f.Scales) <= 0):
		return fmt.Errorf("scales: want %d positive numbers", n)
	}
	return nil
}

// sameCamera allows for a camera that was calibrated again: 2% of the focal length in any entry.
func sameCamera(a, b [9]float64) bool {
	return slices.EqualFunc(a[:], b[:], func(x, y float64) bool { return math.Abs(x-y) <= 0.02*a[0] })
}

// CameraWarning is empty unless a camera differs from every one that the calibration saw.
func (c *Calibration) CameraWarning(live *camera.Camera) string {
	if len(c.Cameras) == 0 || slices.ContainsFunc(c.Cameras, func(k [9]float64) bool { return sameCamera(k, live.K) }) {
		return ""
	}
	describe := func(k [9]float64) string {
		return fmt.Sprintf("fx %.1f, fy %.1f, cx %.1f, cy %.1f", k[0], k[4], k[2], k[5])
	}
	return fmt.Sprintf("the camera (%s) differs from the calibration's (%s), so the stated probability may not hold; "+
		"run slue calibrate on frames from this camera", describe(live.K), describe(c.Cameras[0]))
}
