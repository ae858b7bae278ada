package calibration

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/internal/estimate"
	"slue/internal/object"
)

func TestACalibrationOfAnyEarlierShippedObjectOpensWithThatObjectAndSaysSo(t *testing.T) {
	earlier, _ := filepath.Glob("../../models/*/earlier/*")
	if len(earlier) < 4 {
		t.Fatalf("only %v are kept", earlier)
	}
	for _, folder := range earlier {
		want, err := Load(folder, "")
		if err != nil {
			t.Fatal(err)
		}
		c, err := Load(filepath.Join(folder, "../.."), filepath.Join(folder, File))
		if err != nil || !sameModel(c.Model, want.Model) {
			t.Fatalf("%s: %v", folder, err)
		}
		promise, _ := c.Promise(c.Alpha)
		if !slices.ContainsFunc(c.Warnings(promise.Level), func(w string) bool { return strings.Contains(w, folder) }) {
			t.Errorf("%s: the warnings are %q", folder, c.Warnings(promise.Level))
		}
	}
}

func TestAnEditedObjectIsNotPassedOverForAnEarlierOne(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../../models/lmo-can")); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(folder, object.File)
	text, _ := os.ReadFile(path)
	if err := os.WriteFile(path, []byte(strings.Replace(string(text), "inliers: 14", "inliers: 15", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(folder, ""); err == nil || !strings.Contains(err.Error(), "run slue calibrate again") {
		t.Error(err)
	}
}

func TestTheShippedFoldersOpenAndRefuseEachOthersCalibration(t *testing.T) {
	for _, name := range []string{"racecar", "lmo-can"} {
		if c, err := Load("../../models/"+name, ""); err != nil || c.Model.Object.Name != name || c.Alpha != 0.1 {
			t.Errorf("%s: %v", name, err)
		}
	}
	const other = "../../models/lmo-can/calibration.json"
	if _, err := Load("../../models/racecar", other); err == nil || !strings.Contains(err.Error(), other+": this calibration was made for another model") {
		t.Error(err)
	}
}

func TestACalibrationKeepsTheKindOfModelThatItWasMadeWith(t *testing.T) {
	const rigidDefault = "noise: {keypoint: 0.5, across: 0.6, along: 0.25, tilt: 0.5, roll: 0.4, misfit: 0.9, rigid: true}\n"
	for name, edit := range map[string][2]string{"racecar": {"gate:", rigidDefault + "gate:"}, "lmo-can": {"rigid: true", "rigid: false"}} {
		folder := t.TempDir()
		if err := os.CopyFS(folder, os.DirFS("../../models/"+name)); err != nil {
			t.Fatal(err)
		}
		path := filepath.Join(folder, object.File)
		text, _ := os.ReadFile(path)
		if err := os.WriteFile(path, []byte(strings.Replace(string(text), edit[0], edit[1], 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		edited, err := object.Load(folder)
		if err != nil {
			t.Fatal(err)
		}
		if loaded, err := Load(folder, ""); err != nil || loaded.Model.Keypoints().Noise.Rigid == edited.Noise.Rigid {
			t.Errorf("%s: the calibration's scores are put to another kind of model (%v)", name, err)
		}
	}
}

func sameModel(a, b estimate.Model) bool {
	return a.Object.UntunedDigest() == b.Object.UntunedDigest() && a.Object.Instances == b.Object.Instances && a.Tracks == b.Tracks &&
		bytes.Equal(canonical(a.Cues), canonical(b.Cues)) && slices.Equal(a.TunedOn, b.TunedOn)
}

// prepared is a copy of the car, with a calibration installed whose tuning is its own.
func prepared(t *testing.T) (folder string, installed *Calibration) {
	t.Helper()
	folder = t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../../tests/released/racecar")); err != nil {
		t.Fatal(err)
	}
	c, err := Load(folder, "")
	if err != nil {
		t.Fatal(err)
	}
	cue := c.Model.Keypoints()
	cue.Scales = slices.Repeat([]float64{1.0 / 3}, len(cue.Scales))
	c.Model.TunedOn = []string{"i0123456789"}
	if _, err := c.Install(folder); err != nil {
		t.Fatal(err)
	}
	return folder, c
}

func edit(t *testing.T, folder, old, replacement string) {
	t.Helper()
	path := filepath.Join(folder, object.File)
	text, _ := os.ReadFile(path)
	if err := os.WriteFile(path, bytes.Replace(text, []byte(old), []byte(replacement), 1), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestInstallingLeavesTheCalibrationThatWasInUseWorking(t *testing.T) {
	folder, installed := prepared(t)
	now, err := Load(folder, "")
	if err != nil || !sameModel(now.Model, installed.Model) || now.Departures != nil {
		t.Fatalf("%+v, %v", now, err)
	}
	before, err := Load(folder, filepath.Join(folder, File+".previous"))
	if err != nil || before.Model.Keypoints().Scales[0] != 1 {
		t.Errorf("%+v, %v", before, err)
	}
}

func TestACalibrationKeepsItsTuningWhenTheDescriptionGetsAnother(t *testing.T) {
	folder, installed := prepared(t)
	edit(t, folder, "gate:", "noise: {keypoint: 2, across: 1, along: 1, tilt: 1, roll: 1}\ngate:")
	c, err := Load(folder, "")
	if err != nil || !sameModel(c.Model, installed.Model) || !strings.Contains(strings.Join(c.Departures, ""), "has changed since") {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestTheLatestModelHasTheNewerTuning(t *testing.T) {
	for name, c := range map[string]struct {
		old, replacement string
		inherits         bool
	}{
		"untouched":           {"", "", true},
		"another gate":        {"inliers: 6", "inliers: 7", true},
		"tuned since":         {"gate:", "noise: {keypoint: 2, across: 1, along: 1, tilt: 1, roll: 1}\ngate:", false},
		"other preprocessing": {"rgb", "bgr", false},
		"other keypoints":     {"0.115", "0.116", false},
	} {
		folder, _ := prepared(t)
		edit(t, folder, c.old, c.replacement)
		m, err := LatestModel(folder)
		if err != nil || (m.Keypoints().Scales[0] != 1) != c.inherits || (m.TunedOn != nil) != c.inherits {
			t.Errorf("%s: %+v, %v", name, m, err)
		}
		if _, err := Load(folder, ""); (err == nil) != (name == "untouched" || name == "tuned since") {
			t.Errorf("%s: the calibration gives %v", name, err)
		}
	}
}

func TestABrokenCalibrationDoesNotStopANewOne(t *testing.T) {
	folder, _ := prepared(t)
	if err := os.WriteFile(filepath.Join(folder, File), []byte(`{"format": 3, "cu`), 0o600); err != nil {
		t.Fatal(err)
	}
	if m, err := LatestModel(folder); err != nil || m.Keypoints().Scales[0] != 1 {
		t.Errorf("%+v, %v", m, err)
	}
}
