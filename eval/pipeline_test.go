package eval_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"slue/internal/calibration/calibrationtest"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/object"
	"slue/pipeline"
)

func TestPackagePipelineTakesTheScoresOfKeypointsAlone(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{object.File, "finder.onnx", "refiner.onnx"} {
		content := must(os.ReadFile(filepath.Join("../tests/released/racecar", name)))
		if name == object.File {
			content = regexp.MustCompile(`(?m)^name: .*$`).ReplaceAll(content, []byte("name: "+estimatetest.RangedName))
		}
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s := calibrationtest.NewRangedStudio(t, func(frame int) bool { return frame%3 == 0 })
	made := s.Calibrate(s.Record(1, 12), 0.2)
	made.Model = estimate.FolderModel(must(object.Load(folder)))
	path := must(made.Install(folder))

	// What it saves is a calibration of keypoints, with those same scores.
	for range 2 {
		o, c, err := pipeline.Load(folder, "")
		if err != nil || !slices.Equal(c.Scores.Poses, made.Alone.Scores.Poses) || slices.Equal(c.Scores.Poses, made.Scores.Poses) {
			t.Fatalf("%v: %+v", err, c)
		}
		if err := c.Save(path, o); err != nil {
			t.Fatal(err)
		}
	}
}
