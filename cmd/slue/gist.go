package main

import (
	"fmt"
	"log/slog"

	"slue/eval"
	"slue/internal/calibration/review"
)

// logSizes gives the median bound, and the coverage that the stated probability is of.
func logSizes(report *eval.Report) {
	size := report.Bound
	if size.Centimetres == nil || size.Degrees == nil {
		return
	}
	text := fmt.Sprintf("the median bound is %.1f cm and %.1f°", *size.Centimetres, *size.Degrees)
	switch s := report.Summary; {
	case s == nil || s.Window == 0:
		held := report.HeldOut[0]
		text += fmt.Sprintf("; on %d test frames, %.0f%% hold the true pose, at a stated %.0f%%", held.Frames, 100*held.Ellipsoid.Value, 100*held.Stated)
	case s.Windows != nil:
		text += fmt.Sprintf("; %.0f%% of the test's windows of %g s have no wrong bound, at a stated %.0f%%", 100*s.Windows.Bound.Value, s.Window, 100*s.Probability)
	}
	slog.Info(text)
}

func logCombinations(report *eval.Report) {
	for _, row := range report.ByCombination {
		text := fmt.Sprintf("%d frames have the combination %q, and %d of them a promise", row.Frames, row.Combination, row.Promised)
		if row.Centimetres != nil && row.Degrees != nil {
			text += fmt.Sprintf("; %.0f%% of those hold, with a median of %.1f cm and %.1f°", 100*row.Ellipsoid.Value, *row.Centimetres, *row.Degrees)
		}
		slog.Info(text)
	}
}

// logOverTime gives what only video shows: runs, gaps, windows and the state.
func logOverTime(report *eval.Report) {
	if report.Runs != nil {
		for _, statement := range report.Runs.Statements {
			slog.Info(statement.Text)
		}
	}
	if report.Summary == nil || report.Summary.State == nil {
		return
	}
	state := report.Summary.State
	for _, lead := range state.Leads {
		slog.Info(lead.String())
	}
	if state.Verdict == review.Failed {
		slog.Warn(state.String())
	} else {
		slog.Info(state.String())
	}
}
