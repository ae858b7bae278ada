package eval

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"slue/internal/calibration"
	"slue/internal/calibration/review"
	"slue/internal/ground/chance"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

type tally struct{ hits, trials int }

func (t *tally) add(hit bool) {
	t.trials++
	if hit {
		t.hits++
	}
}

func (t tally) plus(other tally) tally { return tally{t.hits + other.hits, t.trials + other.trials} }

func (t tally) value() float64 { return float64(t.hits) / float64(max(t.trials, 1)) }

// share has Wilson's interval. Splitting the same frames again adds no evidence, so its n is the number of independent frames.
func (t tally) share(frames int) share { return share(chance.Wilson(t.value(), frames)) }

// worth is how many independent frames an unbroken run of so many is worth.
func (e *evaluation) worth(frames int) int { return max(1, frames/e.span) }

// worthOf is that for a series, which may be a random sample of the frames.
func (e *evaluation) worthOf(s *series) int { return min(s.distinct(), e.worth(len(e.passed))) }

// counts is the coverage that needs no solver. The stated probability is the mean over the folds.
type counts struct {
	stated                     float64
	keypoints, set, covariance tally
}

func (e *evaluation) count(all []fold, mode conformal.Mode, alpha float64) (c counts) {
	chi, folds := distuv.ChiSquared{K: 6}.Quantile(1-alpha), 0.0
	for _, f := range all {
		promise, err := e.promise(f, mode, false, alpha)
		if err != nil {
			continue
		}
		folds++
		c.stated += (promise.Probability - c.stated) / folds
		for _, frame := range f.test {
			s, promise := e.samples[frame], promise.For(e.frames[frame].Combination())
			if promise.Doubt != nil {
				continue
			}
			for i, w := range s.Weights {
				if w > 0 {
					c.keypoints.add(promise.Holds(s, i))
				}
			}
			c.set.add(promise.Covers(s))
			_, mahalanobis := promise.Set.Scores(s, conformal.Settings{})
			c.covariance.add(mahalanobis <= promise.Set.CovarianceScale(promise.Level)*chi)
		}
	}
	return c
}

func (e *evaluation) addCoverage(r *Report) {
	n := e.worth(len(e.passed))
	for _, mode := range e.modes() {
		for _, alpha := range e.alphas {
			c := e.count(e.folds, mode, alpha)
			r.Coverage = append(r.Coverage, coverageRow{Alpha: alpha, Mode: mode, Stated: c.stated, Keypoints: c.keypoints.share(n), Set: c.set.share(n)})
		}
	}
	for percent := 1; percent < 100; percent++ {
		alpha := float64(percent) / 100
		if c := e.count(e.folds, e.mode, alpha); c.set.trials > 0 {
			r.Curve = append(r.Curve, curvePoint{alpha, c.stated, c.set.share(n), c.covariance.share(n)})
		}
	}
}

// heldIn counts the trials that are promised a bound.
func (e *evaluation) heldIn(s *series) (set tally) {
	for i, o := range s.outcomes {
		if o.status != uncalibrated {
			set.add(e.held(s, i))
		}
	}
	return set
}

// held reports whether a trial got a bound, of a set with the true pose in it.
func (e *evaluation) held(s *series, i int) bool {
	if s.trials[i].grows() {
		// Only the ellipsoid allows for TF's limits.
		return s.outcomes[i].covered
	}
	return s.outcomes[i].status == uncertainty.OK && s.trials[i].promise.Covers(e.samples[s.frames[i]])
}

// addHeldOut reports the coverage that can fail. Random halves are exchangeable by construction, so theirs cannot.
func (e *evaluation) addHeldOut(r *Report) {
	all := &series{}
	for k, s := range r.apart {
		set := e.heldIn(s)
		row := heldOutRow{
			Tested: e.apart[k].name, Frames: set.trials, Calibrated: len(e.apart[k].scores(e.mode, false).Frames),
			Stated: s.promised().stated(), Set: set.share(e.worth(set.trials)), Ellipsoid: s.covered().share(e.worth(set.trials)),
		}
		row.Least = chance.Least(row.Stated, e.worth(row.Calibrated), e.worth(row.Frames))
		failed := row.Set.Value < row.Least
		if r.Summary != nil {
			row.Least = r.Summary.Test.Least
			// The verdict on a window is not on this share, and nor is that on one combination.
			failed = r.Summary.Verdict == review.Failed && e.window == 0 && (r.Summary.Combinations == nil || row.Set.Value < row.Least)
		}
		if failed && set.trials > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("on %s the coverage is %.1f%%, too far below the stated %.1f%% to be chance: they are unlike "+
				"the calibration's, so the guarantee does not carry over; calibrate on frames from all the conditions of use", row.Tested, 100*row.Set.Value, 100*row.Stated))
		}
		r.heldSet = r.heldSet.plus(set)
		r.heldEllipsoid = r.heldEllipsoid.plus(s.covered())
		r.HeldOut = append(r.HeldOut, row)
		all.frames = append(all.frames, s.frames...)
		all.trials = append(all.trials, s.trials...)
		all.outcomes = append(all.outcomes, s.outcomes...)
	}
	r.ByCombination = e.byCombination(all)
	r.ByRange = e.thirds(all, func(f *calibration.Labelled) float64 { return geom.Norm(geom.Transform(f.Truth, e.object.BoxCentre)) })
	r.ByConfidence = e.thirds(all, func(f *calibration.Labelled) float64 { return f.Confidence })
}

// thirds groups the trials by a property of their frames.
func (e *evaluation) thirds(s *series, of func(*calibration.Labelled) float64) (groups []groupRow) {
	order := indices(len(s.trials))
	value := func(i int) float64 { return of(s.trials[i].frame) }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(value(a), value(b)) })
	for k := range 3 {
		members := order[k*len(order)/3 : (k+1)*len(order)/3]
		if len(members) == 0 {
			continue
		}
		part := s.only(members)
		set := e.heldIn(part)
		groups = append(groups, groupRow{
			From: value(members[0]), To: value(members[len(members)-1]), Frames: len(members), Set: set.share(e.worth(len(members))), size: part.size(),
		})
	}
	return groups
}

func indices(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
