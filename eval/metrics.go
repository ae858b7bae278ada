package eval

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"slue/internal/ground/geom"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/baseline"
	"slue/uncertainty/conformal"
)

const (
	litresPerCubicMetre = 1e3
	// The rotation marginal is over ρ, which is about radians.
	cubicDegreesPerUnit = (180 / math.Pi) * (180 / math.Pi) * (180 / math.Pi)
	projectionLimit     = 5.0
)

type tally struct{ hits, trials int }

func (t *tally) add(hit bool) {
	if t.trials++; hit {
		t.hits++
	}
}

// share has Wilson's interval. Splitting the same frames again adds no evidence, so its n is the number of frames.
func (t tally) share(frames int) share {
	const z = 1.96
	p, n := float64(t.hits)/float64(max(t.trials, 1)), float64(max(frames, 1))
	middle, half := (p+z*z/(2*n))/(1+z*z/n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))/(1+z*z/n)
	return share{p, max(0, middle-half), min(1, middle+half)}
}

// quantile is nil where it is not finite.
func quantile(p float64, values []float64) *float64 {
	if len(values) == 0 {
		return nil
	}
	if x := slices.Sorted(slices.Values(values))[int(p*float64(len(values)-1)+0.5)]; geom.Finite(x) {
		return &x
	}
	return nil
}

func (e *evaluation) describe() *Report {
	r := &Report{Object: e.object.Name, object: e.object, Frames: len(e.frames), Passed: len(e.passed), Splits: len(e.folds), Warnings: []string{}}
	if e.Calibration != nil {
		r.Calibration, r.Splits = cmp.Or(e.Calibration.Source, "unnamed data"), 0
		if warning := e.Calibration.CameraWarning(e.frames[e.passed[0]].Camera); warning != "" {
			r.Warnings = append(r.Warnings, warning)
		}
		own := 0
		for _, s := range e.samples {
			if _, found := slices.BinarySearchFunc(e.Calibration.Scores.Covariance, s.Mahalanobis, nearly); found {
				own++
			}
		}
		if 10*own > len(e.passed) {
			r.Warnings = append(r.Warnings, "the calibration was made from some of these same frames, so the coverage here is no evidence; leave out --calibration")
		}
	}
	if warning := pipeline.NeighbourWarning(e.frames); warning != "" {
		r.Warnings = append(r.Warnings, warning)
	}
	return r
}

func nearly(a, b float64) int {
	if math.Abs(a-b) <= 1e-7*b {
		return 0
	}
	return cmp.Compare(a, b)
}

// count finds the coverage that needs no solver, over all folds.
func (e *evaluation) count(scores []*conformal.Scores, alpha float64) (stated float64, keypoints, set, covariance tally) {
	chi := distuv.ChiSquared{K: 6}.Quantile(1 - alpha)
	for k, f := range e.folds {
		level, err := scores[k].At(alpha)
		if err != nil {
			continue
		}
		stated = level.Probability
		for _, frame := range f.test {
			s, all := e.samples[frame], true
			for i, w := range s.Weights {
				if w > 0 {
					keypoints.add(level.Holds(s, i))
					all = all && level.Holds(s, i)
				}
			}
			set.add(all)
			covariance.add(s.Mahalanobis <= level.CovarianceScale*chi)
		}
	}
	return stated, keypoints, set, covariance
}

func (e *evaluation) addCoverage(r *Report) {
	n := len(e.passed)
	for i, mode := range e.modes() {
		var scores []*conformal.Scores
		for _, f := range e.folds {
			scores = append(scores, f.scores(mode, false))
		}
		for _, alpha := range alphas {
			stated, keypoints, set, _ := e.count(scores, alpha)
			r.Coverage = append(r.Coverage, coverageRow{Alpha: alpha, Mode: mode, Stated: stated, Keypoints: keypoints.share(n), Set: set.share(n)})
		}
		for percent := 1; i == 0 && percent < 100; percent++ {
			alpha := float64(percent) / 100
			if stated, _, set, covariance := e.count(scores, alpha); set.trials > 0 {
				r.Curve = append(r.Curve, curvePoint{alpha, stated, set.share(n), covariance.share(n)})
			}
		}
	}
}

func (s *series) distinct() int { return len(slices.Compact(slices.Sorted(slices.Values(s.frames)))) }

func (s *series) covered() (t tally) {
	for _, o := range s.outcomes {
		t.add(o.covered)
	}
	return t
}

func (s *series) values(of func(outcome) float64) (values []float64) {
	for _, o := range s.outcomes {
		values = append(values, of(o))
	}
	return values
}

func litres(o outcome) float64       { return litresPerCubicMetre * o.translation }
func cubicDegrees(o outcome) float64 { return cubicDegreesPerUnit * o.rotation }
func milliseconds(o outcome) float64 { return 1e3 * o.spent.Seconds() }

// projectionError is the mean distance between the object's surface points under a pose and the true one.
func (e *evaluation) projectionError(f *pipeline.Labelled, pose uncertainty.Pose) (mean float64) {
	truth := f.FromPinhole(f.Truth)
	for _, point := range e.object.Surface {
		a, b := geom.Project(f.Camera.K, geom.Transform(pose, point)), geom.Project(f.Camera.K, geom.Transform(truth, point))
		mean += math.Hypot(a[0]-b[0], a[1]-b[1]) / float64(len(e.object.Surface))
	}
	if !geom.Finite(mean) {
		return math.MaxFloat64
	}
	return mean
}

func (e *evaluation) averagedPose(_ context.Context, t trial) outcome {
	return outcome{status: uncertainty.OK, covered: e.projectionError(t.frame, baseline.Average(t.problem, t.level.Discs)) < projectionLimit}
}

func (e *evaluation) summarise(ctx context.Context, r *Report, ids []string) {
	for i := range r.Coverage {
		s := r.Coverage[i].series
		r.Coverage[i].Ellipsoid = s.covered().share(s.distinct())
	}
	for i := range r.Methods {
		m, s := &r.Methods[i], r.Methods[i].series
		m.Frames, m.Trials, m.Coverage, m.Statuses = s.distinct(), len(s.trials), s.covered().share(s.distinct()), map[uncertainty.Status]int{}
		m.Litres, m.CubicDegrees, m.Ms = quantile(0.5, s.values(litres)), quantile(0.5, s.values(cubicDegrees)), quantile(0.5, s.values(milliseconds))
		for _, o := range s.outcomes {
			m.Statuses[o.status]++
		}
	}

	// A frame that passed the gate is shared out over its trials' statuses.
	headline, counts := r.Coverage[0].series, map[uncertainty.Status]int{}
	for _, o := range headline.outcomes {
		counts[o.status] += len(e.passed)
	}
	var near tally
	for i := range e.frames {
		f := &e.frames[i]
		if near.add(f.Status == uncertainty.OK && e.projectionError(f, f.Centre) < projectionLimit); f.Status != uncertainty.OK {
			counts[f.Status] += len(headline.outcomes)
		}
	}
	r.Statuses = map[uncertainty.Status]float64{}
	for status, count := range counts {
		r.Statuses[status] = float64(count) / float64(len(e.frames)*len(headline.outcomes))
	}
	r.Projection = map[string]share{"pnp": near.share(near.trials), "ransag": tally{r.averaged.covered().hits, near.trials}.share(near.trials)}

	for i, name := range []string{"decode", "detect", "gate and PnP"} {
		var times []float64
		for _, f := range e.frames {
			times = append(times, 1e3*[...]time.Duration{f.Times.Decode, f.Times.Detect, f.Times.Fit}[i].Seconds())
		}
		r.Stages = append(r.Stages, stageRow{name, quantile(0.5, times), quantile(0.99, times)})
	}
	r.Stages = append(r.Stages, stageRow{"bound", quantile(0.5, headline.values(milliseconds)), quantile(0.99, headline.values(milliseconds))})
	r.Examples = e.examples(ctx, headline, ids)
}

// examples picks the frames nearest the median volume, the one with the largest, and those with the worst poses.
func (e *evaluation) examples(ctx context.Context, s *series, ids []string) (picked []example) {
	order := make([]int, s.distinct())
	for i := range order {
		order[i] = i
	}
	if len(order) == 0 {
		return nil
	}
	miss := func(i int) float64 { return e.projectionError(s.trials[i].frame, s.trials[i].frame.Centre) }
	pick := func(kind string, chosen []int) {
		for _, i := range chosen {
			t, o := s.trials[i], s.outcomes[i]
			picked = append(picked, example{
				ID: ids[s.frames[i]], Kind: kind, Covered: o.covered, Litres: quantile(0, []float64{litres(o)}), Pixels: miss(i),
				result: t.frame.Bound(ctx, t.level, uncertainty.Options{}), truth: t.frame.Truth,
			})
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(s.outcomes[a].translation, s.outcomes[b].translation) })
	pick("typical", order[max(0, len(order)/2-1):min(len(order), len(order)/2+2)])
	bounded := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return s.outcomes[i].status != uncertainty.OK })
	pick("largest bound", bounded[max(0, len(bounded)-1):])
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(miss(b), miss(a)) })
	pick("worst pose", order[:min(2, len(order))])
	return picked
}
