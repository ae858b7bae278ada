package eval

import (
	"context"
	"math"
	"slices"

	"slue/internal/calibration"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/baseline"
)

// A pose is right if it projects within so many pixels, or lies within this share of the object's diameter.
const projectionLimit, distanceLimit = 5.0, 0.1

// projectionError is the mean distance between the object's surface points under a pose and the nearest true one.
func (e *evaluation) projectionError(f *calibration.Labelled, pose geom.Pose) (mean float64) {
	truth := e.nearestTruth(f, pose)
	for _, point := range e.object.Surface {
		a, b := geom.Project(f.Camera.K, geom.Transform(pose, point)), geom.Project(f.Camera.K, geom.Transform(truth, point))
		mean += math.Hypot(a[0]-b[0], a[1]-b[1]) / float64(len(e.object.Surface))
	}
	if !geom.Finite(mean) || f.Unmatched {
		return math.MaxFloat64
	}
	return mean
}

func (e *evaluation) nearestTruth(f *calibration.Labelled, pose geom.Pose) geom.Pose {
	truth := f.FromPinhole(f.Truth)
	return geom.Compose(truth, e.object.Symmetries.Nearest(truth, pose.R))
}

// distanceError is ADD: the mean distance between the surface points under two poses. For a symmetric object it is
// ADD-S, which takes the nearest point. The surface is sparse, so that errs on the high side.
func (e *evaluation) distanceError(f *calibration.Labelled, pose geom.Pose) (mean float64) {
	surface, toTruth := e.object.Surface, geom.Compose(geom.Invert(e.nearestTruth(f, pose)), pose)
	for _, point := range surface {
		moved := geom.Transform(toTruth, point)
		least := geom.Norm(geom.Sub(moved, point))
		if e.object.Symmetries != nil {
			for _, other := range surface {
				least = min(least, geom.Norm(geom.Sub(moved, other)))
			}
		}
		mean += least / float64(len(surface))
	}
	return mean
}

func diameter(points []geom.Vec) (longest float64) {
	for i, a := range points {
		for _, b := range points[:i] {
			longest = max(longest, geom.Norm(geom.Sub(a, b)))
		}
	}
	return longest
}

func (e *evaluation) averagedPose(_ context.Context, t trial) outcome {
	return outcome{status: uncertainty.OK, covered: e.projectionError(t.frame, baseline.Average(t.problem, t.promise.Discs)) < projectionLimit}
}

// errors are those of the published pose.
func (e *evaluation) errors() errorRow {
	var along, turned []float64
	for _, i := range e.passed {
		f := &e.frames[i]
		if f.Unmatched {
			continue
		}
		centre := e.set.Centre(&f.Observation)
		offset, sight := geom.Offset(centre, e.nearestTruth(f, centre)), geom.Unit(geom.Transform(centre, e.object.BoxCentre))
		along = append(along, 100*math.Abs(geom.Dot(geom.Vec(offset[:3]), sight)))
		turned = append(turned, degreesPerRadian*geom.AngleOfChord(geom.Norm(geom.Vec(offset[3:]))))
	}
	return errorRow{quantile(0.9, along), quantile(0.9, turned)}
}

// addAccuracy goes over the labels. One without a pose counts as wrong.
func (e *evaluation) addAccuracy(r *Report) {
	var pnp, fit tally
	limit := distanceLimit * diameter(slices.Concat(e.object.Keypoints, e.object.Surface))
	for i := range e.frames {
		f := &e.frames[i]
		if f.Unmatched {
			continue
		}
		posed := f.Status == uncertainty.OK
		pnp.add(posed && e.projectionError(f, f.Keypoints.Centre) < projectionLimit)
		fit.add(f.Fit != nil && e.projectionError(f, f.Fit.Centre) < projectionLimit)
		r.projected.add(posed && e.projectionError(f, e.set.Centre(&f.Observation)) < projectionLimit)
		r.placed.add(posed && e.distanceError(f, e.set.Centre(&f.Observation)) < limit)
	}
	r.bounded.trials = pnp.trials
	for _, s := range r.apart {
		for i, o := range s.outcomes {
			if o.status == uncertainty.OK && !s.trials[i].frame.Unmatched {
				r.bounded.hits++
			}
		}
	}
	n := e.worth(pnp.trials)
	r.Projection = map[string]share{"pnp": pnp.share(n), "fit": fit.share(n), "ransag": tally{r.averaged.covered().hits, pnp.trials}.share(n)}
	r.Distance = r.placed.share(n)
}
