package still

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/object/symmetry"
)

// These were chosen on rendered walks, with meshes that were bent by up to 3 mm or stretched by up to 3%.
const (
	// All views may misplace the outline alike by this share of the edges' misfit and spread.
	sharedMisfit = 0.2
	// Edges are sought near the outline as it is drawn, so a fit finds only this share of a stretch.
	stretchFound = 0.8
	// No camera file gives the range to better than this share.
	leastRangeError = 0.0005
)

// A sharedError is what all the labels of a stretch have in common.
type sharedError struct {
	// errors are independent deviations of the pose, in the fixed frame.
	errors [][6]float64
	// rangeShare is the deviation of each label along its own line of sight, over its range.
	rangeShare float64
}

func (s *sharedError) add(errors ...[6]float64) { s.errors = append(s.errors, errors...) }

// in gives all the deviations in one view.
func (s sharedError) in(v *vote, pose geom.Pose) [][6]float64 {
	along := geom.Scale(s.rangeShare, geom.Sub(pose.T, v.eye))
	return append(slices.Clip(s.errors), [6]float64{along[0], along[1], along[2]})
}

// size is the median over a run's views.
func (s sharedError) size(r run) Size {
	sizes := make([]Size, len(r.agree))
	for i, v := range r.agree {
		for _, e := range s.in(v, r.pose) {
			sizes[i] = sizes[i].plus(sizeOf(e))
		}
	}
	return medianSize(sizes)
}

// beside is its ratio to the error of a run's votes, in their own measure.
func (s sharedError) beside(r run) float64 {
	costs := make([]float64, len(r.agree))
	for i, v := range r.agree {
		for _, e := range s.in(v, r.pose) {
			costs[i] += v.cost(e)
		}
	}
	_, typical := weigh(r.agree, r.pose)
	return math.Sqrt(geom.Median(costs) / typical)
}

// without leaves out the spin of an object that is declared round, which is no error.
func (s sharedError) without(symmetries *symmetry.Group, pose geom.Pose) sharedError {
	if symmetries == nil {
		return s
	}
	axis, _, round := symmetries.Axis()
	if !round {
		return s
	}
	axis = geom.Apply(pose.R, axis)
	s.errors = slices.Clone(s.errors)
	for i := range s.errors {
		turn := s.errors[i][3:]
		floats.AddScaled(turn, -geom.Dot(axis, geom.Vec(turn)), axis[:])
	}
	return s
}

// unsteadiness is the error that the halves of a run show.
func (r run) unsteadiness(weights []float64) (s sharedError) {
	for _, e := range r.halves(weights) {
		s.add(scaled(1/math.Sqrt(cuts), e))
	}
	return s
}

// driftError is the error that a steady motion would give the labels: that of the mean pose, and that about it.
func (r run) driftError(weights []float64) [][6]float64 {
	normal, pull, _ := r.steadyMotion(weights)
	if !geom.InvertDefinite(normal) {
		return [][6]float64{{math.Inf(1)}}
	}
	var x [12]float64
	for i := range x {
		x[i] = floats.Dot(normal[12*i:][:12], pull)
	}
	return [][6]float64{[6]float64(x[:6]), scaled(1/math.Sqrt(12), [6]float64(x[6:]))}
}

// unseen is a floor for the error that all views share, and so no halves show: the edge network's bias, and a mesh or a
// board that is not quite right. An outline that is calibrated on the labels has the same error.
func (j *joint) unseen() (s sharedError) {
	var misfits []float64
	for _, t := range j.traces {
		misfits = append(misfits, t.misfit)
	}
	edgeError := sharedMisfit * math.Hypot(geom.Median(misfits), j.freeSpread)
	// Each motion may be as large as moves the outline by that much.
	regular := j.regular()
	floats.Scale(edgeError, regular)
	vectors, reaches := principal(slices.Concat(j.blind(j.reach()), regular), unknowns)
	for i, v := range vectors {
		s.add(j.inMetres(j.fixedPart(scaled(edgeError/reaches[i], [6]float64(v)))))
	}
	// The mesh may be the one that has the wrong size. If it is the board, every range is off by as much.
	s.rangeShare = math.Hypot(leastRangeError, j.stretch/stretchFound)
	return s
}

// unfixed is the keypoints' error in the free motions. Their bias is taken to be as large there as their scatter, and as
// their bias in the other motions, which the outline shows.
func (r *refit) unfixed() (s sharedError) {
	bias := r.inRadii(geom.Offset(r.pose, r.run.pose))
	for _, free := range r.free {
		var offs []float64
		for _, v := range r.run.agree {
			e := r.inRadii(geom.Offset(r.run.pose, v.pose))
			offs = append(offs, math.Abs(floats.Dot(free[:], e[:])))
		}
		const deviationsInMedian = 0.6745
		s.add(r.inMetres(scaled(math.Hypot(geom.Median(offs)/deviationsInMedian, floats.Norm(bias[:], 2)), free)))
	}
	return s
}

// scatter is the error that each label has from its own camera's pose. Whatever that states, it is at least what the
// outline shows where it is sharpest: in a shift across the line of sight, and a turn about it.
func (r *refit) scatter() Size {
	var sizes []Size
	for _, t := range r.traces {
		e := r.inMetres(r.fixedPart(r.inRadii(geom.Offset(r.pose, t.pose))))
		sight := geom.Unit(geom.Sub(r.pose.T, t.eye))
		sizes = append(sizes, Size{geom.Norm(geom.Cross(geom.Vec(e[:3]), sight)), math.Abs(geom.Dot(geom.Vec(e[3:]), sight))})
	}
	seen := medianSize(sizes)
	return Size{max(seen.Distance, r.jitter.Distance), max(seen.Angle, r.jitter.Angle)}
}

// sharpest has the votes of keypoints and outline together, as a tuning on these labels would leave them: each without
// its steady bias, and weighed by its own scatter.
func sharpest(keypoints, traced run) run {
	both := run{first: traced.first, last: traced.last, pose: traced.pose}
	_, keypointsCost := weigh(keypoints.agree, keypoints.pose)
	_, tracedCost := weigh(traced.agree, traced.pose)
	for _, t := range traced.agree {
		if i, found := slices.BinarySearchFunc(keypoints.agree, t.view, func(v *vote, view int) int { return v.view - view }); found {
			var sum evidence
			sum.add(keypoints.agree[i], keypoints.pose, 1/keypointsCost)
			sum.add(t, traced.pose, 1/tracedCost)
			both.agree = append(both.agree, newVote(t.view, t.eye, geom.Displace(both.pose, sum.step()), sum.information, t.box))
		}
	}
	return both
}
