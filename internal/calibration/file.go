package calibration

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"slue/internal/calibration/flights"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/typed"
	"slue/internal/object"
	"slue/uncertainty/conformal"
)

const format = 3

// file is the content of a calibration. A later key is optional, and its absence keeps the old numbers.
type file struct {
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

	// Format 3 added these. Cues has the tuning of each cue that runs, by its name.
	Folder     string      `json:"folder,omitempty"`
	Cues       any         `json:"cues,omitempty"`
	TunedOn    []string    `json:"tuned_on,omitempty"`
	Conditions Conditions  `json:"conditions,omitzero"`
	Recordings []Recording `json:"recordings,omitempty"`
	Unsure     Unsure      `json:"unsure_labels,omitzero"`
	Absence    *Absence    `json:"absent,omitempty"`
	// AverageOver is for people to read.
	AverageOver string  `json:"average_over,omitempty"`
	ByRecording *owners `json:"by_recording,omitempty"`

	Window  *flights.Windows `json:"window,omitempty"`
	Anchors *flights.Windows `json:"anchors,omitempty"`
	State   *flights.State   `json:"state,omitempty"`

	// Only a calibration of several cues has these.
	Combinations []storedPortion `json:"combinations,omitempty"`
	Alone        *storedPortion  `json:"keypoints_alone,omitempty"`
	Carrying     cues.Carrying   `json:"carrying,omitzero"`

	Joining *estimate.Joining `json:"joining,omitempty"`
	Waits   *estimate.Waits   `json:"waits,omitempty"`

	Learnt *object.Learnt `json:"learnt,omitempty"`
	// path is empty unless it was read from a file.
	path string
}

// Save writes the calibration with one rename. It replaces only a calibration, and keeps a copy of that.
func (c *Calibration) Save(path string) error {
	text, err := c.Text()
	if err != nil {
		return err
	}
	if _, err := typed.OpenJSON(text); err != nil || len(text) > typed.MaxJSON {
		return fmt.Errorf("a calibration of %d frames would be too large to open; thin them with --every", c.Seen)
	}
	return saveWithWeights(path, text, c.Model.Object)
}

// Text is the content of the calibration's file.
func (c *Calibration) Text() ([]byte, error) {
	s, o := c.Scores, c.Model.Object
	f := file{
		Format: format, Object: o.Name, Source: c.Source, Cameras: c.Cameras, Alpha: c.Alpha,
		Mode: string(s.Mode), Norm: "inf", Scales: s.Scales, Seen: c.Seen, Passed: len(s.Frames), Empty: c.Empty,
		Scores: s.Frames, Keypoints: s.Keypoints, Covariance: s.Covariance,
		Confidence: s.Confidence, Tracked: s.Tracked, Worth: s.Worth, Rendered: s.Rendered, Labels: c.Labels,
		Poses: s.Poses, FitCovariance: s.FitCovariance, Misfits: c.Misfits, WithheldBelow: s.WithheldBelow,
		Rigid: c.Model.Keypoints().Noise.Rigid, Unsure: c.Unsure,
		Folder: o.FolderDigest, Cues: tuningsOf(c.Model.Cues), TunedOn: c.Model.TunedOn, Conditions: c.Conditions, Recordings: c.Recordings,
		Absence:     c.Absence,
		AverageOver: c.AverageOver(), ByRecording: ownersOf(s), Window: c.Window, Anchors: c.Anchors, State: c.State, Waits: c.Waits,
	}
	if o.Instances > 1 {
		f.Instances = o.Instances
	}
	if s.Discs {
		f.Norm = "2"
	}
	f.storePortions(c)
	f.Joining, f.Learnt = c.Model.Joining, o.Learnt
	f.Fingerprint = f.fingerprint(o)
	text, err := json.MarshalIndent(f, "", "  ")
	if err != nil {
		return nil, err
	}
	return append(folded(text), '\n'), nil
}

var (
	// These match a list of numbers or of digests, and a Score. No JSON string holds a line break.
	foldable  = regexp.MustCompile(`\[\n([-+.,\se\d]|"i[0-9a-f]+")+\]|(?s)\{\n *"id":.*?\n *\}`)
	lineBreak = regexp.MustCompile(`\n *`)
)

// folded puts each long list, and each frame, on one line.
func folded(text []byte) []byte {
	return foldable.ReplaceAllFunc(text, func(part []byte) []byte { return lineBreak.ReplaceAll(part, nil) })
}

func parseFile(text []byte) (*file, error) {
	document, err := typed.OpenJSON(text)
	if err != nil {
		return nil, err
	}
	if err := typed.CheckFormat(document, format); err != nil {
		return nil, err
	}
	f := &file{}
	return f, typed.Bind(document, f)
}

// Parse reads a calibration of this object, which it leaves as it is.
func Parse(text []byte, o *object.Object) (*Calibration, error) {
	f, err := parseFile(text)
	if err != nil {
		return nil, err
	}
	return f.calibration(o)
}

func (f *file) calibration(o *object.Object) (*Calibration, error) {
	o, err := f.withWeights(o)
	if err != nil {
		return nil, err
	}
	if err := f.check(o); err != nil {
		return nil, err
	}
	model, err := f.model(o)
	if err != nil {
		return nil, err
	}
	settings := conformal.Settings{
		Mode: conformal.Mode(f.Mode), Discs: f.Norm == "2", Scales: f.Scales, Confidence: f.Confidence, Worth: f.Worth, Rendered: f.Rendered,
	}
	scores := &conformal.Scores{
		Settings: settings, Frames: f.Scores, Keypoints: f.Keypoints, Covariance: f.Covariance,
		Poses: f.Poses, FitCovariance: f.FitCovariance, WithheldBelow: f.WithheldBelow, Tracked: f.Tracked,
	}
	if scores.Recordings, err = f.ByRecording.share(scores); err != nil {
		return nil, err
	}
	c := &Calibration{
		Model: model, Scores: scores, Alpha: f.Alpha, Seen: f.Seen, Empty: f.Empty, Source: f.Source, Labels: f.Labels, Unsure: f.Unsure,
		Cameras: f.Cameras, Misfits: f.Misfits, Conditions: f.Conditions, Recordings: f.Recordings, Departures: f.departures(o),
		Absence: f.Absence, Window: f.Window, Anchors: f.Anchors, State: f.State, Waits: f.Waits,
	}
	if err := f.readPortions(c); err != nil {
		return nil, err
	}
	if _, err := c.framesPromise(f.Alpha); err != nil {
		return nil, err
	}
	return c, nil
}

var errDisordered = errors.New("scores must be finite, not negative, and in rising order")

func disordered(s []float64) bool {
	return !geom.Finite(s...) || !slices.IsSorted(s) || len(s) > 0 && s[0] < 0
}

func (f *file) check(o *object.Object) error {
	modes := []string{string(conformal.Fit), string(conformal.Joint), string(conformal.PerKeypoint)}
	if err := errors.Join(typed.OneOf("mode", f.Mode, modes...), typed.OneOf("norm", f.Norm, "inf", "2")); err != nil {
		return err
	}
	for key, err := range map[string]error{"window": f.Window.Check(), "anchors": f.Anchors.Check(), "state": f.State.Check(), "waits": f.Waits.Check()} {
		if err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	n := len(o.Keypoints)
	switch {
	case f.Fingerprint != f.fingerprint(o):
		return fmt.Errorf("this calibration was made for another model (%.60q), or for other networks, keypoints, preprocessing, "+
			"gate, noise or norm than %q has now; run slue calibrate again", f.Object, o.Name)
	case len(f.Scores) != f.Passed || len(f.Covariance) != f.Passed || f.Passed > f.Seen ||
		min(f.Empty, f.Tracked, f.Worth) < 0 || max(f.Empty, f.Tracked, f.Worth) > f.Passed:
		return fmt.Errorf("%d scores and %d covariance scores do not fit the counts of frames", len(f.Scores), len(f.Covariance))
	case f.Mode == string(conformal.Fit) && (len(f.Poses) != f.Passed || len(f.FitCovariance) != f.Passed):
		return fmt.Errorf("%d fit scores and %d fit covariance scores do not fit the counts of frames", len(f.Poses), len(f.FitCovariance))
	case slices.ContainsFunc([][]float64{f.Scores, f.Covariance, f.Poses, f.FitCovariance, f.Misfits, f.WithheldBelow}, disordered) || slices.ContainsFunc(f.Keypoints, disordered):
		return errDisordered
	case f.Window != nil && f.Mode != string(conformal.Fit):
		return errors.New("window: only the mode fit can have one")
	case f.Mode == string(conformal.PerKeypoint) && len(f.Keypoints) != n:
		return fmt.Errorf("keypoint_scores: want %d lists", n)
	case f.Scales != nil && (len(f.Scales) != n || !geom.Finite(f.Scales...) || slices.Min(f.Scales) <= 0):
		return fmt.Errorf("scales: want %d positive numbers", n)
	}
	return nil
}
