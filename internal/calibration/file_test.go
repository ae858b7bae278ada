package calibration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"slue/internal/cues"
	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/uncertainty/conformal"
)

func saved(t testing.TB, c *Calibration) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), File)
	if err := c.Save(path); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(path)
	return string(text)
}

// ofTwoWalks has a recording whose name would fool a careless writer.
func ofTwoWalks(t *testing.T, settings conformal.Settings) *Calibration {
	t.Helper()
	frames := simulate(t, posetest.Rand(3), 60, 0.3)
	for i := range frames {
		frames[i].ID = fmt.Sprintf("%s/%d", []string{"walk", "{\n \"id\": [\n 1 ]\n }"}[i/40], i)
		frames[i].Image = fmt.Sprintf("i%x", i)
	}
	c, _, err := calibrateToy(t, frames, settings, 0.2)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

var paper = conformal.Settings{Mode: conformal.PerKeypoint, Discs: true, Scales: slices.Repeat([]float64{1.0 / 3}, 10)}

func TestACalibrationSurvivesItsFile(t *testing.T) {
	for _, settings := range []conformal.Settings{paper, joint, {Mode: conformal.Fit, Confidence: 0.9}} {
		c := ofTwoWalks(t, settings)
		c.Model.TunedOn = []string{"i01", "i02"}
		text := saved(t, c)
		if again, err := Parse([]byte(text), toy); err != nil || !reflect.DeepEqual(again, c) {
			t.Errorf("%s: %+v, %v", settings.Mode, again, err)
		}
		// Another tool may order the keys, and spell the numbers, in its own way.
		if _, err := Parse(bytes.ReplaceAll(canonical(json.RawMessage(text)), []byte(`"keypoint":0.5`), []byte(`"keypoint":5e-1`)), toy); err != nil {
			t.Error(err)
		}
	}
}

func TestEachScoreIsKeptWithItsRecording(t *testing.T) {
	for _, settings := range []conformal.Settings{paper, joint, fit} {
		c := ofTwoWalks(t, settings)
		if len(c.Recordings) != 2 || c.Recordings[0].Name != "walk" || c.Recordings[0].Seen != 40 || c.Recordings[1].Seen != 20 {
			t.Fatalf("%+v", c.Recordings)
		}
		var scores []float64
		for _, s := range slices.Concat(c.Recordings[0].Frames, c.Recordings[1].Frames) {
			scores = append(scores, s.Set)
			if !slices.Equal(s.Cues, []string{keypoints.Name}) {
				t.Errorf("%+v", s)
			}
		}
		want := map[conformal.Mode][]float64{conformal.Fit: c.Scores.Poses, conformal.Joint: c.Scores.Frames, conformal.PerKeypoint: c.Scores.Frames}
		if slices.Sort(scores); !slices.Equal(scores, want[settings.Mode]) {
			t.Errorf("%s: the recordings have %v", settings.Mode, scores)
		}
	}
}

func TestTamperingIsNamed(t *testing.T) {
	text := saved(t, ofTwoWalks(t, paper))
	for _, c := range []struct{ old, replacement, want string }{
		{`"norm": "2"`, `"norm": "inf"`, "another model"},
		{`"keypoint": 0.5`, `"keypoint": 0.4`, "another model"},
		{`"format": 3`, `"format": 2`, "another model"},
		{`"format": 3`, `"format": 4`, "reads up to format 3"},
		{`"scores": [`, `"scores": [0,`, "do not fit"},
		{`"alpha": 0.2`, `"alpha": 0.001`, "too few frames"},
		{`"alpha": 0.2`, `"alpha": 0.2, "tomorrow": 1`, `unknown key "tomorrow"`},
		{`"alpha": 0.2`, `"alpha": 0.2, "anchors": {"seconds": 1, "covariance_scores": [[]]}`, "anchors: each list of scores"},
	} {
		if _, err := Parse([]byte(strings.Replace(text, c.old, c.replacement, 1)), toy); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v, want %q", c.replacement, err, c.want)
		}
	}
}

type unknownCue struct{ cues.Cue }

func (unknownCue) Name() string { return "sonar" }

func TestATuningThatCannotRunIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(m *estimate.Model){
		`needs the cues ["sonar"]`:     func(m *estimate.Model) { m.Cues = append(m.Cues, unknownCue{}) },
		"cues.keypoints: scales: want": func(m *estimate.Model) { m.Keypoints().Scales = []float64{1} },
		"cues.keypoints: noise":        func(m *estimate.Model) { m.Keypoints().Noise.Misfit = 2 },
	} {
		c := ofTwoWalks(t, fit)
		spoil(&c.Model)
		if _, err := Parse([]byte(saved(t, c)), toy); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestOfFormat2OnlyAFitCalibrationDependsOnTheDescriptionsNoise(t *testing.T) {
	retuned := *toy
	retuned.Noise = &object.Noise{Keypoint: 1}
	for mode, depends := range map[conformal.Mode]bool{conformal.Fit: true, conformal.Joint: false} {
		f := file{Format: 2, Mode: string(mode)}
		if got := f.fingerprint(toy) != f.fingerprint(&retuned); got != depends {
			t.Errorf("%s: %v", mode, got)
		}
	}
}

func FuzzCalibration(f *testing.F) {
	scores := []float64{1, 2, 3}
	f.Add([]byte(saved(f, &Calibration{
		Model: estimate.KeypointsModel(toy), Scores: &conformal.Scores{Settings: joint, Frames: scores, Covariance: scores}, Alpha: 0.5, Seen: 4,
	})))
	f.Fuzz(func(t *testing.T, text []byte) {
		c, err := Parse(text, toy)
		if err != nil {
			return
		}
		promise, err := c.Promise(c.Alpha)
		if err != nil || !(slices.Min(promise.Radii(toy.Scales)) > 0) {
			t.Errorf("accepted a calibration that gives no radii (%v)", err)
		}
	})
}
