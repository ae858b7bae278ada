package eval

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/calibration/review"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
)

func tested(t *testing.T, c *calibration.Calibration, frames []calibration.Labelled) *Report {
	t.Helper()
	r, err := RunModel(t.Context(), c.Model, c, frames, Options{Methods: []string{"fit-1"}})
	if r == nil {
		t.Fatal(err)
	}
	return r
}

func gated(frames []calibration.Labelled) {
	for i := range frames {
		frames[i].Status, frames[i].Reason = uncertainty.TooFewKeypoints, "it was dark"
	}
}

func pageOf(t *testing.T, r *Report) string {
	t.Helper()
	folder := t.TempDir()
	if err := r.Write(folder); err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(folder, "report.html"))
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestACalibrationIsTestedAtItsOwnAlpha(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	r := tested(t, s.Calibrate(s.Record(1, 100), 0.3), s.Record(1, 60))
	held := r.HeldOut[0]
	if r.Coverage[0].Alpha != 0.3 || math.Abs(held.Stated-0.7) > 1e-9 || held.Set.Value > 0.85 || r.Summary.Verdict != review.Passed {
		t.Errorf("%+v: %s", held, r.Summary)
	}
}

func TestATestFailsBelowWhatChanceExplainsAndSaysWhere(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	c, frames := s.Calibrate(s.Record(1, 100), 0.1), s.Record(1, 60)
	copy(frames[30:], calibrationtest.Mislabelled(frames[30:], 0.01))
	if summary := tested(t, c, frames).Summary; summary.Verdict != review.Failed || !strings.Contains(summary.Cause, "walk-2/59") {
		t.Error(summary)
	}
}

func TestOneBadRecordingInFourIsChanceThoughItsFramesAreMany(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	c := s.Calibrate(s.Record(6, 15), 0.1)
	summary := tested(t, c, append(s.Record(3, 20), calibrationtest.Mislabelled(s.Record(1, 20), 0.01)...)).Summary
	if test := summary.Test; summary.Verdict == review.Failed || test.Independent > 8 || test.Set.Value > 0.75 {
		t.Errorf("%+v: %s", test, summary)
	}
}

func TestATinyTestIsInconclusiveUnlessItsMissesAreGross(t *testing.T) {
	s := calibrationtest.NewStudio(t)
	c, frames := s.Calibrate(s.Record(1, 20), 0.2), s.Record(1, 2)
	if good, bad := tested(t, c, frames).Summary, tested(t, c, calibrationtest.Mislabelled(frames, 0.05)).Summary; good.Verdict != review.Inconclusive || bad.Verdict != review.Failed {
		t.Errorf("%s; and %s", good, bad)
	}
}

func TestATestWithNoPassingFrameFailsAndStillHasItsPage(t *testing.T) {
	s := calibrationtest.NewStudio(t)
	c, frames := s.Calibrate(s.Record(1, 20), 0.1), s.Record(1, 5)
	gated(frames)
	r := tested(t, c, frames)
	r.Summary.Cause += "<script>"
	r.Provenance = &review.Provenance{Command: "<script>"}
	page := pageOf(t, r)
	if r.Summary.Verdict != review.Failed || !strings.Contains(page, "it was dark") || strings.Contains(page, "<script>") {
		t.Error(r.Summary)
	}
}

func TestTheLongestGapCountsDoubtsAndEndsWithItsRecording(t *testing.T) {
	s := calibrationtest.NewStudio(t)
	s.Memory = 0.1
	c, frames := s.Calibrate(s.Record(3, 20), 0.1), s.Record(2, 20)
	c.Conditions.Range = nil
	gated(frames[5:8])
	frames[8].Recent.Mirrored = true
	gated(frames[17:23])
	service := tested(t, c, frames).Summary.Service
	if gap := service.Gap; service.Unbounded != 9 || service.Doubted != 1 || gap.Frames != 4 || gap.From != "walk-4/5" || math.Abs(*gap.Seconds-0.4) > 1e-9 {
		t.Errorf("%+v", service)
	}
}
