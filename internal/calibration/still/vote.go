package still

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
)

// A vote is in the fixed frame.
type vote struct {
	view        int
	eye         geom.Vec
	pose        geom.Pose
	information [36]float64
	box         geom.Vec
	// rays lead from the eye to the box's corners.
	rays [8]geom.Vec
}

func newVotes(views []View, box geom.Vec) (all []*vote) {
	for i, v := range views {
		if v.Estimate == nil {
			continue
		}
		back := geom.Invert(v.Camera)
		information := [36]float64(geom.Turned(v.Estimate.Information[:], back.R))
		all = append(all, newVote(i, back.T, geom.Compose(back, v.Estimate.Pose), information, box))
	}
	return all
}

func newVote(view int, eye geom.Vec, pose geom.Pose, information [36]float64, box geom.Vec) *vote {
	s := &vote{view: view, eye: eye, pose: pose, information: information, box: box}
	for k, corner := range cornersOf(box, pose) {
		s.rays[k] = geom.Unit(geom.Sub(corner, eye))
	}
	return s
}

// spread is at most so many of them all, evenly spaced.
func spread[T any](all []T, most int) (some []T) {
	for i := 0; i < len(all); i += len(all)/most + 1 {
		some = append(some, all[i])
	}
	return some
}

func cornersOf(box geom.Vec, pose geom.Pose) (corners [8]geom.Vec) {
	for k := range corners {
		corners[k] = geom.Transform(pose, geom.Corner(box, k))
	}
	return corners
}

// disagreement is how far apart the box's corners appear under a pose and under the vote, in diagonals of the box.
// Unlike the information, it means the same for every detector.
func (s *vote) disagreement(pose geom.Pose) (mean float64) {
	for k, corner := range cornersOf(s.box, pose) {
		mean += geom.Norm(geom.Sub(geom.Unit(geom.Sub(corner, s.eye)), s.rays[k])) / 8
	}
	return mean * geom.Norm(geom.Sub(s.pose.T, s.eye)) / geom.Norm(s.box)
}

func agreeing(all []*vote, pose geom.Pose, tolerance float64) (agree []*vote) {
	for _, s := range all {
		if s.disagreement(pose) < tolerance {
			agree = append(agree, s)
		}
	}
	return agree
}

func times(m *[36]float64, e [6]float64) (product [6]float64) {
	for i := range product {
		product[i] = floats.Dot(m[6*i:6*i+6], e[:])
	}
	return product
}

func scaled(factor float64, e [6]float64) [6]float64 {
	floats.Scale(factor, e[:])
	return e
}

// cost is an error's square, in this vote's measure.
func (s *vote) cost(e [6]float64) float64 {
	pull := times(&s.information, e)
	return floats.Dot(pull[:], e[:])
}

// evidence is the normal equations for a step from a pose.
type evidence struct {
	information [36]float64
	pull        [6]float64
}

func (v *evidence) add(s *vote, from geom.Pose, weight float64) {
	pull := times(&s.information, geom.Offset(from, s.pose))
	floats.AddScaled(v.information[:], weight, s.information[:])
	floats.AddScaled(v.pull[:], weight, pull[:])
}

// step is zero if there is no evidence.
func (v evidence) step() [6]float64 {
	if !geom.InvertDefinite(v.information[:]) {
		return [6]float64{}
	}
	return times(&v.information, v.pull)
}

// weigh gives the weights of a Cauchy loss that is scaled to the median cost, and that median.
func weigh(all []*vote, pose geom.Pose) (weights []float64, typical float64) {
	var costs []float64
	for _, s := range all {
		costs = append(costs, s.cost(geom.Offset(pose, s.pose)))
	}
	return cauchy(costs)
}

func cauchy(costs []float64) (weights []float64, typical float64) {
	typical = max(geom.Median(costs), math.SmallestNonzeroFloat32)
	for _, cost := range costs {
		weights = append(weights, 1/(1+cost/(2*typical)))
	}
	return weights, typical
}

// fit is the robust mean. Each vote is weak along its own line of sight, where the others are strong.
func fit(all []*vote, pose geom.Pose) geom.Pose {
	const steps = 6
	for range steps {
		var sum evidence
		weights, _ := weigh(all, pose)
		for i, s := range all {
			sum.add(s, pose, weights[i])
		}
		pose = geom.Displace(pose, sum.step())
	}
	return pose
}

// spanOf is the angle that some votes see a pose over.
func spanOf(all []*vote, pose geom.Pose) float64 {
	var directions []geom.Vec
	for _, s := range all {
		directions = append(directions, geom.Sub(s.eye, pose.T))
	}
	return geom.Span(directions)
}
