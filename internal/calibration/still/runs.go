package still

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
)

const (
	// A vote agrees with a pose within this many times the median disagreement, but within these limits.
	toleranceFactor                               = 3.5
	leastTolerance, firstTolerance, mostTolerance = 0.015, 0.06, 0.08
	// Fewer votes than this at another pose are taken for the detector's mistakes.
	fewestMoved = 5
	// moveCost is how many votes a move must explain, beyond those that staying would.
	moveCost = 3
	// One in so many of a run's votes are given up next to a move.
	guardShare = 25
	// The search for poses starts at this many places, and so finds about as many moves at most.
	seeds = 60
)

// A run is the views from first to last, in which the object has one pose.
type run struct {
	first, last int
	pose        geom.Pose
	agree       []*vote
	// place is the same for runs between which the object came back.
	place int
}

// wholeRun is one run of all the views, at the commonest pose. There is none unless most votes agree on that.
func wholeRun(all []*vote, views int) []run {
	poses := restingPoses(all, firstTolerance)
	if len(poses) == 0 {
		return nil
	}
	r := run{first: 0, last: views - 1}
	if r.pose, r.agree = settle(all, poses[0], firstTolerance); len(r.agree) == 0 {
		return nil
	}
	// A tighter tolerance may tell apart poses that the first took for one.
	tolerance := toleranceOf([]run{r})
	if poses = restingPoses(all, tolerance); len(poses) == 0 {
		return nil
	}
	if r.pose, r.agree = settle(all, poses[0], tolerance); 2*len(r.agree) <= len(all) {
		return nil
	}
	r.pose = fit(r.agree, r.pose)
	return []run{r}
}

func toleranceOf(runs []run) float64 {
	var disagreements []float64
	for _, r := range runs {
		for _, s := range r.agree {
			disagreements = append(disagreements, s.disagreement(r.pose))
		}
	}
	return max(leastTolerance, min(toleranceFactor*geom.Median(disagreements), mostTolerance))
}

// commonestPlace is the one that most votes agree on.
func commonestPlace(runs []run) (commonest int) {
	votes := map[int]int{}
	for _, r := range runs {
		votes[r.place] += len(r.agree)
		if votes[r.place] > votes[commonest] {
			commonest = r.place
		}
	}
	return commonest
}

// findRuns cuts the views where the object was moved. Views in which it may have been moving are in no run.
func findRuns(all []*vote, views int) []run {
	runs := cut(all, firstTolerance)
	if len(runs) == 0 {
		return nil
	}
	if runs = cut(all, toleranceOf(runs)); len(runs) == 0 {
		return nil
	}
	// The object stood there from the start, and to the end, unless it was often seen elsewhere.
	first, last := &runs[0], &runs[len(runs)-1]
	if slices.Index(all, first.agree[0]) < fewestMoved {
		first.first = 0
	}
	if len(all)-1-slices.Index(all, last.agree[len(last.agree)-1]) < fewestMoved {
		last.last = views - 1
	}
	return runs
}

func cut(all []*vote, tolerance float64) (runs []run) {
	poses := restingPoses(all, tolerance)
	if len(poses) == 0 {
		return nil
	}
	states := likeliest(all, poses, tolerance)
	absorbMistakes(all, states, poses)
	for from := 0; from < len(all); {
		to := endOfRun(states, from)
		pose, agree := settle(all[from:to], poses[states[from]], tolerance)
		// The ends of a move are within the tolerance, and one along the line of sight may not show at once.
		guard := len(agree) / guardShare
		if from > 0 {
			for len(agree) > 0 && agree[0].disagreement(poses[states[from-1]]) < tolerance {
				agree = agree[1:]
			}
			agree = agree[min(guard, len(agree)):]
		}
		if to < len(all) {
			for len(agree) > 0 && agree[len(agree)-1].disagreement(poses[states[to]]) < tolerance {
				agree = agree[:len(agree)-1]
			}
			agree = agree[:max(0, len(agree)-guard)]
		}
		if len(agree) > 0 {
			runs = append(runs, run{agree[0].view, agree[len(agree)-1].view, fit(agree, pose), agree, states[from]})
		}
		from = to
	}
	return runs
}

// settle moves a pose to the mean of the votes that agree with it, again and again.
func settle(all []*vote, pose geom.Pose, tolerance float64) (geom.Pose, []*vote) {
	const rounds = 4
	agree := agreeing(all, pose, tolerance)
	for i := 0; i < rounds && len(agree) > 0; i++ {
		pose = fit(agree, pose)
		agree = agreeing(all, pose, tolerance)
	}
	return pose, agree
}

// restingPoses are those that several votes agree on, each beyond the ones before it.
func restingPoses(all []*vote, tolerance float64) (poses []geom.Pose) {
	const mostUsed = 1000
	used := spread(all, mostUsed)
	var candidates []geom.Pose
	for _, seed := range spread(used, seeds) {
		if !slices.ContainsFunc(candidates, func(pose geom.Pose) bool { return seed.disagreement(pose) < tolerance/2 }) {
			pose, _ := settle(used, seed.pose, tolerance)
			candidates = append(candidates, pose)
		}
	}
	for {
		var best geom.Pose
		most := 0
		for _, pose := range candidates {
			if count := len(agreeing(used, pose, tolerance)); count > most {
				best, most = pose, count
			}
		}
		if most < fewestMoved {
			return poses
		}
		poses = append(poses, best)
		used = slices.DeleteFunc(used, func(s *vote) bool { return s.disagreement(best) < tolerance })
	}
}

// likeliest gives each vote one of the poses, with few changes between them, by Viterbi's method.
func likeliest(all []*vote, poses []geom.Pose, tolerance float64) []int {
	costs := make([]float64, len(poses))
	cameFrom := make([][]int, len(all))
	for i, s := range all {
		best := floats.MinIdx(costs)
		moving := costs[best] + moveCost
		for state, pose := range poses {
			before := state
			if moving < costs[state] {
				before, costs[state] = best, moving
			}
			cameFrom[i] = append(cameFrom[i], before)
			off := min(1, s.disagreement(pose)/tolerance)
			costs[state] += off * off
		}
	}
	states, state := make([]int, len(all)), floats.MinIdx(costs)
	for i := range slices.Backward(states) {
		states[i] = state
		state = cameFrom[i][state]
	}
	return states
}

func endOfRun(states []int, from int) int {
	to := from
	for to < len(states) && states[to] == states[from] {
		to++
	}
	return to
}

// absorbMistakes undoes brief moves after which the object is exactly where it was. A detector that is wrong is wrong
// for many frames on end, and those are the frames that calibration most needs.
func absorbMistakes(all []*vote, states []int, poses []geom.Pose) {
	for from := 0; from < len(states); from = endOfRun(states, from) {
		left := endOfRun(states, from)
		back := left
		for back < len(states) && states[back] != states[from] {
			end := endOfRun(states, back)
			if spanOf(all[back:end], poses[states[back]]) >= 2*leastSpan {
				break
			}
			back = end
		}
		if back < len(states) && states[back] == states[from] {
			for i := left; i < back; i++ {
				states[i] = states[from]
			}
			absorbMistakes(all[from:], states[from:], poses)
			return
		}
	}
}
