package main

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"slue/internal/calibration/calibrationtest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/recording"
)

// noImages is a source for a report that needs no pictures.
type noImages struct{ recording.Source }

func (noImages) Each(func(recording.Frame) error) error { return nil }

func TestOnlyAStateThatFailsIsDroppedAndTheReportNamesWhatIsLeft(t *testing.T) {
	posetest.SkipIfShort(t)
	s, folder := calibrationtest.NewStudio(t), t.TempDir()
	s.Model.Object.Finder = &object.Network{}
	s.Model.Object.Description = filepath.Join(folder, object.File)
	if err := os.WriteFile(s.Model.Object.Description, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	made := s.Calibrate(s.Fly(s.Wander(9, 36, 0.5), 4), 0.2)
	for _, shake := range []float64{0, 0.015} {
		flights := s.Wander(4, 36, 0.5)
		for i, f := range flights {
			flights[i].Pose = func(seconds float64) geom.Pose {
				pose := f.Pose(seconds)
				pose.T[0] += shake * math.Sin(25*seconds)
				return pose
			}
		}
		command := prepareCommand{Out: filepath.Join(folder, fmt.Sprint(shake))}
		if err := command.test(t.Context(), made, nil, s.Fly(flights, 9), noImages{}); err != nil {
			t.Fatal(err)
		}
		text, _ := made.Text()
		report, _ := os.ReadFile(filepath.Join(command.Out, "report.json"))
		if !strings.Contains(string(report), fmt.Sprintf("%x", sha256.Sum256(text))) {
			t.Errorf("shaken by %g m, the report names another calibration", shake)
		}
		if note := made.StateNote(made.Alpha); (made.State == nil) != (shake > 0) || strings.Contains(note, "failed") != (shake > 0) {
			t.Errorf("shaken by %g m: %s", shake, note)
		}
	}
}
