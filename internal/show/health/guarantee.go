package health

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/internal/calibration"
	"slue/internal/estimate"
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

// shares are of frames with a usable image (gated), of those that passed the gate, or of those with a bound (vague, doubted).
type shares struct{ gated, empty, withheld, misfitting, tracked, vague, doubted share }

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
			s.doubted.add(r.doubted)
		}
	}
	return s
}

// warnings are the doubts that stand, and what else makes the answers of little use.
func (m *Monitor) warnings(now shares) estimate.Doubts {
	const fewestFrames = 3
	all := withLapses(m.doubts, m.lapses)
	if m.calibration.Scores.Rendered {
		// This holds before any frame comes, and real frames are not expected to be like renders.
		if !slices.Contains(all, estimate.OnRenders) {
			all = append(all, estimate.OnRenders)
		}
		return all
	}
	warn := func(cause, format string, args ...any) { all = append(all, *estimate.Doubtf(cause, format, args...)) }
	if now.withheld.count >= fewestFrames && now.withheld.value() > 0.02 {
		warn("withheld", "%.0f%% of recent frames that pass the gate get no bound, and the stated probability allows for %.0f%%; "+
			"raise alpha, or calibrate again with --mode fit", 100*now.withheld.value(), 100*m.withheld)
	}
	if now.vague.count >= fewestFrames && now.vague.value() > 0.5 {
		warn("vague", "%.0f%% of recent bounds are of no use, since they allow a right angle or half the distance; raise alpha, or tighten the gate", 100*now.vague.value())
	}
	if m.probability > 0 && m.probability < 0.5 {
		warn("probability", "the stated probability is only %.3g", m.probability)
	}
	return all
}

// news is the warnings that have not been raised within the recent frames.
func (m *Monitor) news() string {
	maps.DeleteFunc(m.raisedAt, func(_ string, at int) bool { return m.processed-at > recentFrames })
	var fresh estimate.Doubts
	for _, d := range m.warnings(m.recentShares()) {
		if _, known := m.raisedAt[d.Cause]; !known {
			fresh = append(fresh, d)
		}
		m.raisedAt[d.Cause] = m.processed
	}
	return fresh.String()
}

// cueShares say how often each of several cues gave a term, in the recent frames that passed the gate.
func (m *Monitor) cueShares() (all []wire.KeyValue) {
	model := m.calibration.Model
	if !calibration.CalibratesApart(model) {
		return nil
	}
	for _, cue := range model.Cues {
		var s share
		for _, r := range m.recentRecords() {
			if r.passed {
				s.add(slices.Contains(r.cues, cue.Name()))
			}
		}
		all = append(all, keyValues(cue.Name()+"_share", s.value())...)
	}
	return all
}

func (m *Monitor) guarantee() wire.DiagnosticStatus {
	now, was := m.recentShares(), m.inCalibration
	s := m.status("guarantee", "frames look like the calibration's",
		"gated_share", now.gated.value(), "gated_share_in_calibration", was.gated.value(),
		"empty_share", now.empty.value(), "empty_share_in_calibration", was.empty.value(),
		"misfit_share", now.misfitting.value(), "misfit_share_in_calibration", was.misfitting.value(),
		"withheld_share", now.withheld.value(), "withheld_share_in_calibration", m.withheld,
		"tracked_share", now.tracked.value(), "tracked_share_in_calibration", was.tracked.value(),
		"vague_share", now.vague.value(),
		"doubted_share", now.doubted.value(), "false_alarm_rate", m.calibration.Alarms().FalseRate)
	s.Values = append(s.Values, m.cueShares()...)
	if warnings := m.warnings(now); len(warnings) > 0 {
		s.Level, s.Message = Warn, warnings.String()
	}
	return s
}
