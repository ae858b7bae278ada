package health

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"

	"slue/internal/calibration"
	"slue/internal/ground/wire"
	"slue/uncertainty"
)

type share struct{ count, of int }

func (s *share) add(counts bool) {
	s.of++
	if counts {
		s.count++
	}
}

func (s share) value() float64 { return float64(s.count) / float64(max(s.of, 1)) }

// departs asks for three standard errors, and for a difference large enough to matter, since video frames are
// not the independent trials that the first test assumes.
func (s share) departs(from share, least float64) bool {
	pooled, difference := share{s.count + from.count, s.of + from.of}.value(), math.Abs(s.value()-from.value())
	return s.of >= 20 && difference > least && difference > 3*math.Sqrt(pooled*(1-pooled)*(1/float64(s.of)+1/float64(from.of)))
}

// shares are of frames with a usable image (gated), of those that passed the gate, or of those with a bound (vague).
type shares struct{ gated, empty, withheld, misfitting, tracked, vague share }

// usualShare of the calibration's frames fit no worse than the monitor's usualMisfit.
const usualShare = 0.9

// calibrationShares also gives the misfit beyond which a frame is unusual. That is +Inf for a calibration with none.
func calibrationShares(c *calibration.Calibration) (s shares, usualMisfit float64) {
	passed := len(c.Scores.Frames)
	s.gated, s.empty = share{c.Seen - passed, c.Seen}, share{c.Empty, passed}
	s.tracked = share{c.Scores.Tracked, passed}
	if len(c.Misfits) == 0 {
		return s, math.Inf(1)
	}
	usualMisfit = stat.Quantile(usualShare, stat.Empirical, c.Misfits, nil)
	for _, misfit := range c.Misfits {
		s.misfitting.add(misfit > usualMisfit)
	}
	return s, usualMisfit
}

func (m *Monitor) recentShares() (s shares) {
	for _, r := range m.recentRecords() {
		if r.status != uncertainty.Invalid {
			s.gated.add(!r.passed)
		}
		if r.passed {
			s.empty.add(r.status == uncertainty.Empty)
			s.withheld.add(r.status != uncertainty.OK && r.status != uncertainty.Empty)
			s.tracked.add(r.tracked)
			s.misfitting.add(r.misfit > m.usualMisfit)
		}
		if r.status == uncertainty.OK {
			s.vague.add(r.vague)
		}
	}
	return s
}

// A doubt is a reason not to trust, or not to use, what is published. Its kind stays the same as its figures change.
type doubt struct{ kind, text string }

func (m *Monitor) doubts(now shares) (all []doubt) {
	const fewestFrames = 3
	add := func(kind, format string, args ...any) { all = append(all, doubt{kind, fmt.Sprintf(format, args...)}) }
	drifted := func(kind, what string, now, was share) {
		add(kind, "%.0f%% of recent frames %s, against %.0f%% in calibration, so the guarantee may no longer apply", 100*now.value(), what, 100*was.value())
	}
	if warning := m.mirror.Warning(); warning != "" {
		add("mirror", "%s", warning)
	}
	if m.calibration.Scores.Rendered {
		// Real frames are not expected to be like renders.
		add("rendered", "there is no guarantee, since the calibration was made on renders")
		return all
	}
	was := m.inCalibration
	if now.gated.departs(was.gated, 0.2) {
		drifted("gated", "are gated", now.gated, was.gated)
	}
	if now.empty.departs(was.empty, 0.05) {
		drifted("empty", "are empty", now.empty, was.empty)
	}
	if now.misfitting.value() > was.misfitting.value() && now.misfitting.departs(was.misfitting, 0.25) {
		drifted("misfit", "fit their pose badly", now.misfitting, was.misfitting)
	}
	if now.tracked.departs(was.tracked, 0.5) {
		drifted("tracked", "are tracked", now.tracked, was.tracked)
	}
	if now.withheld.count >= fewestFrames && now.withheld.value() > 0.02 {
		add("withheld", "%.0f%% of recent frames that pass the gate get no bound, and the stated probability allows for %.0f%%; "+
			"raise alpha, or calibrate again with --mode fit", 100*now.withheld.value(), 100*m.withheld)
	}
	if now.vague.count >= fewestFrames && now.vague.value() > 0.5 {
		add("vague", "%.0f%% of recent bounds are of no use, since they allow a right angle or half the distance; raise alpha, or tighten the gate", 100*now.vague.value())
	}
	if now.withheld.of > 0 && m.probability < 0.5 {
		add("probability", "the stated probability is only %.3g", m.probability)
	}
	if m.cameraWarning != "" {
		add("camera", "%s", m.cameraWarning)
	}
	return all
}

// news is the doubts that have not been raised within the recent frames.
func (m *Monitor) news() string {
	var texts []string
	for _, d := range m.doubts(m.recentShares()) {
		if at, known := m.raisedAt[d.kind]; !known || m.processed-at > recentFrames {
			texts = append(texts, d.text)
		}
		m.raisedAt[d.kind] = m.processed
	}
	return strings.Join(texts, "; ")
}

func (m *Monitor) guarantee() wire.DiagnosticStatus {
	now, was := m.recentShares(), m.inCalibration
	s := m.status("guarantee", "frames look like the calibration's",
		"gated_share", now.gated.value(), "gated_share_in_calibration", was.gated.value(),
		"empty_share", now.empty.value(), "empty_share_in_calibration", was.empty.value(),
		"misfit_share", now.misfitting.value(), "misfit_share_in_calibration", was.misfitting.value(),
		"withheld_share", now.withheld.value(), "withheld_share_in_calibration", m.withheld,
		"tracked_share", now.tracked.value(), "tracked_share_in_calibration", was.tracked.value(),
		"vague_share", now.vague.value())
	var texts []string
	for _, d := range m.doubts(now) {
		texts = append(texts, d.text)
	}
	if texts != nil {
		s.Level, s.Message = Warn, strings.Join(texts, "; ")
	}
	return s
}
