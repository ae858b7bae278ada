package still

import (
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// align restates each vote on a symmetric object in the equivalent that is nearest to a pose on which many agree.
// Going by the vote before would let one gross error change the equivalent of all that follow.
func (o Object) align(all []*vote) []*vote {
	if o.Symmetries == nil {
		return all
	}
	places := o.places(all)
	aligned := make([]*vote, len(all))
	for i, s := range all {
		aligned[i] = o.nearestOf(s, places)
	}
	return aligned
}

// places are the poses that several votes agree on, whichever their equivalents, with the commonest first.
func (o Object) places(all []*vote) (places []geom.Pose) {
	const mostUsed, tries = 200, 12
	left := spread(all, mostUsed)
	for {
		var best []*vote
		for _, seed := range spread(left, tries) {
			// Places that are close must be of one equivalent, or the votes of one stretch would be split between them.
			pose := o.nearestOf(seed, places).pose
			var restated []*vote
			for _, s := range left {
				restated = append(restated, o.nearest(s, pose))
			}
			if _, agree := settle(restated, pose, firstTolerance); len(agree) > len(best) {
				best = agree
			}
		}
		if len(best) < fewestMoved {
			return places
		}
		places = append(places, fit(best, best[0].pose))
		left = slices.DeleteFunc(left, func(s *vote) bool {
			return slices.ContainsFunc(best, func(taken *vote) bool { return taken.view == s.view })
		})
	}
}

// nearestOf is the vote's equivalent that agrees best with any of some poses.
func (o Object) nearestOf(s *vote, poses []geom.Pose) *vote {
	best, least := s, math.Inf(1)
	for _, pose := range poses {
		restated := o.nearest(s, pose)
		if off := restated.disagreement(pose); off < least {
			best, least = restated, off
		}
	}
	return best
}

// nearest is the vote's equivalent whose rotation is nearest to a pose's.
func (o Object) nearest(s *vote, to geom.Pose) *vote {
	move := o.Symmetries.Nearest(s.pose, to.R)
	// An axis that misses the box's middle carries that elsewhere, and its error with it.
	arm := geom.Apply(s.pose.R, geom.Sub(geom.Transform(move, o.Middle), o.Middle))
	information := s.information
	if covariance := s.information; geom.InvertDefinite(covariance[:]) {
		if levered := geom.Levered(covariance, arm); geom.InvertDefinite(levered[:]) {
			information = levered
		}
	}
	return newVote(s.view, s.eye, geom.Pose{R: geom.Mul(s.pose.R, move.R), T: geom.Add(s.pose.T, arm)}, information, s.box)
}
