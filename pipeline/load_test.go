package pipeline

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"slue/detector"
)

func TestACalibrationOfAnyEarlierShippedObjectOpensWithThatObjectAndSaysSo(t *testing.T) {
	earlier, _ := filepath.Glob("../models/*/earlier/*")
	if len(earlier) < 4 {
		t.Fatalf("only %v are kept", earlier)
	}
	for _, folder := range earlier {
		want, _, err := Load(folder, "")
		if err != nil {
			t.Fatal(err)
		}
		got, c, err := Load(filepath.Join(folder, "../.."), filepath.Join(folder, CalibrationFile))
		if err != nil || got.Fingerprint != want.Fingerprint || noiseOf(got) != noiseOf(want) || got.Instances != want.Instances {
			t.Fatalf("%s: %v", folder, err)
		}
		level, _ := c.Scores.At(c.Alpha)
		if !slices.ContainsFunc(c.Warnings(level), func(w string) bool { return strings.Contains(w, folder) }) {
			t.Errorf("%s: the warnings are %q", folder, c.Warnings(level))
		}
	}
}

func TestAnEditedObjectIsNotPassedOverForAnEarlierOne(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS("../models/lmo-can")); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(folder, detector.ObjectFile)
	text, _ := os.ReadFile(path)
	if err := os.WriteFile(path, []byte(strings.Replace(string(text), "inliers: 14", "inliers: 15", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, _, err := Load(folder, ""); err == nil || !strings.Contains(err.Error(), "run slue calibrate again") {
		t.Error(err)
	}
}
