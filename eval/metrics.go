package eval

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"slue/internal/calibration"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

const (
	litresPerCubicMetre = 1e3
	degreesPerRadian    = 180 / math.Pi
	// The rotation marginal is over ρ, which is about radians.
	cubicDegreesPerUnit = degreesPerRadian * degreesPerRadian * degreesPerRadian
	// With fewer independent frames than this, an interval about 90% is over 20 points wide.
	fewIndependent = 30
)

// finite is nil for a number that JSON cannot hold.
func finite(x float64) *float64 {
	if !geom.Finite(x) {
		return nil
	}
	return &x
}

// quantile is nil where it is not finite.
func quantile(p float64, values []float64) *float64 {
	if len(values) == 0 {
		return nil
	}
	return finite(slices.Sorted(slices.Values(values))[int(p*float64(len(values)-1)+0.5)])
}

func (e *evaluation) describe() *Report {
	r := &Report{Object: e.object.Name, Mode: e.mode, Frames: len(e.frames), Passed: len(e.passed), Warnings: []string{}, alphas: e.alphas, window: e.window}
	for _, s := range e.samples {
		if s.Tracked {
			r.Tracked++
		}
	}
	r.Independent = e.worth(len(e.passed))
	r.Symmetric = e.object.Symmetries != nil
	for _, f := range e.frames {
		if f.Unmatched {
			r.Unmatched++
		}
		if method := f.Labelling.Method; method != "" && !slices.Contains(r.Labels, method) {
			r.Labels = append(r.Labels, method)
		}
	}
	r.Labels = calibration.ForPeople(r.Labels)
	for _, warning := range calibration.MoveWarnings(e.frames) {
		if e.given == nil || !slices.Contains(e.given.Unsure.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	if e.given != nil {
		r.Calibration = cmp.Or(e.given.Source, "unnamed data")
		r.CalibrationLabels = calibration.ForPeople(e.given.Labels)
		if promise, err := e.given.Promise(e.alphas[0]); err == nil {
			r.Warnings = append(r.Warnings, e.given.Warnings(promise.Level)...)
		}
	}
	if e.given != nil && len(e.passed) > 0 {
		if warning := e.given.CameraWarning(e.frames[e.passed[0]].Camera); warning != "" {
			r.Warnings = append(r.Warnings, warning)
		}
		if e.testsOwnFrames() {
			r.Warnings = append(r.Warnings, "the calibration was made from some of these same frames, so the coverage here is no evidence; leave out --calibration")
		}
	}
	if e.span > 1 && r.Independent < fewIndependent {
		r.Warnings = append(r.Warnings, fmt.Sprintf("neighbouring video frames are not independent: these %d are worth about %d, so the intervals are wide; record longer",
			r.Passed, r.Independent))
	}
	return r
}

// testsOwnFrames knows them by their scores, since older calibrations name no images.
func (e *evaluation) testsOwnFrames() bool {
	own := 0
	for i, s := range e.samples {
		factor := 1 + e.frames[i].Labelling.Error
		widened := factor * factor * s.Mahalanobis
		if _, found := slices.BinarySearchFunc(e.given.Scores.Covariance, widened, nearly); found {
			own++
		}
	}
	return 10*own > min(len(e.passed), len(e.given.Scores.Frames))
}

func nearly(a, b float64) int {
	if math.Abs(a-b) <= 1e-7*b {
		return 0
	}
	return cmp.Compare(a, b)
}

func (s *series) distinct() int { return len(slices.Compact(slices.Sorted(slices.Values(s.frames)))) }

func (s *series) covered() (t tally) {
	for _, o := range s.outcomes {
		if o.status != uncalibrated {
			t.add(o.covered)
		}
	}
	return t
}

func (s *series) values(of func(outcome) float64) (values []float64) {
	for _, o := range s.outcomes {
		values = append(values, of(o))
	}
	return values
}

func (s *series) useless() (t tally) {
	for _, o := range s.outcomes {
		t.add(o.status != uncertainty.OK || o.vague)
	}
	return t
}

func (s *series) size() size {
	return size{quantile(0.5, s.values(centimetres)), quantile(0.5, s.values(degrees)), quantile(0.5, s.values(litres))}
}

func centimetres(o outcome) float64  { return 100 * o.reach }
func degrees(o outcome) float64      { return degreesPerRadian * o.angle }
func litres(o outcome) float64       { return litresPerCubicMetre * o.translation }
func cubicDegrees(o outcome) float64 { return cubicDegreesPerUnit * o.rotation }
func milliseconds(o outcome) float64 { return 1e3 * o.spent.Seconds() }

func (e *evaluation) summarise(r *Report) {
	for i := range r.Coverage {
		s := r.Coverage[i].series
		r.Coverage[i].Ellipsoid = s.covered().share(e.worthOf(s))
	}
	for i := range r.Methods {
		m, s := &r.Methods[i], r.Methods[i].series
		m.Frames, m.Trials = s.distinct(), len(s.trials)
		m.Coverage = s.covered().share(e.worthOf(s))
		size := s.size()
		m.Centimetres, m.Degrees, m.Litres = size.Centimetres, size.Degrees, size.Litres
		m.CubicDegrees = quantile(0.5, s.values(cubicDegrees))
		m.Ms = quantile(0.5, s.values(milliseconds))
		m.Statuses = map[uncertainty.Status]int{}
		for _, o := range s.outcomes {
			m.Statuses[o.status]++
		}
	}
	r.Bound = r.headline.size()
	if useless := r.headline.useless(); 2*useless.hits > useless.trials {
		r.Warnings = append(r.Warnings, "most frames get no bound, or one that allows a right angle or half the distance, so the coverage is of no use; check the labels and the gate")
	}
	r.Statuses = e.statuses(r.headline)
	r.Errors = e.errors()
	e.addAccuracy(r)
	r.Stages = e.stages(r.headline)
}

// statuses shares out each frame that passed the gate over its trials.
func (e *evaluation) statuses(s *series) map[uncertainty.Status]float64 {
	counts := map[uncertainty.Status]int{}
	for _, o := range s.outcomes {
		counts[o.status] += len(e.passed)
	}
	for _, f := range e.frames {
		if f.Status != uncertainty.OK {
			counts[f.Status] += len(s.outcomes)
		}
	}
	shares := map[uncertainty.Status]float64{}
	for status, count := range counts {
		shares[status] = float64(count) / float64(len(e.frames)*len(s.outcomes))
	}
	return shares
}

func (e *evaluation) stages(headline *series) (rows []stageRow) {
	add := func(name string, times []float64) {
		rows = append(rows, stageRow{name, quantile(0.5, times), quantile(0.99, times)})
	}
	for i, name := range []string{"decode", "detect", "gate and PnP"} {
		var times []float64
		for _, f := range e.frames {
			times = append(times, 1e3*[...]time.Duration{f.Times.Decode, f.Times.Detect, f.Times.Fit}[i].Seconds())
		}
		add(name, times)
	}
	add("bound", headline.values(milliseconds))
	return rows
}
