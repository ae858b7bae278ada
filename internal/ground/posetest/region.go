package posetest

import (
	"math/rand/v2"
	"slices"

	"slue/internal/ground/geom"
)

// Region is a pose set by its plain definition. It shares no code with the relaxations, so it can judge them.
type Region struct {
	Holds func(geom.Pose) bool
	// Inner is a pose in the set.
	Inner geom.Pose
	// Pivot is the object's point about which the set is least curved.
	Pivot geom.Vec
}

// FitRegion is the poses with |rows·(R, t, 1)|² ≤ level and the points' centroid in front of the camera.
func FitRegion(points []geom.Vec, rows []float64, level float64, inner geom.Pose) Region {
	centroid := geom.Centroid(points)
	holds := func(pose geom.Pose) bool {
		return FitCost(rows, pose) <= level && geom.Transform(pose, centroid)[2] >= 0
	}
	return Region{Holds: holds, Inner: inner, Pivot: centroid}
}

// FitCost is |rows·(R, t, 1)|².
func FitCost(rows []float64, pose geom.Pose) (cost float64) {
	for row := range slices.Chunk(rows, 13) {
		residual := row[12] + geom.Dot(geom.Vec(row[9:]), pose.T)
		for e, x := range pose.R {
			residual += row[e] * x
		}
		cost += residual * residual
	}
	return cost
}

// A move shifts the pivot, and turns the object about it.
type move struct{ shift, turn geom.Vec }

func (m move) plus(scale float64, other move) move {
	return move{geom.Add(m.shift, geom.Scale(scale, other.shift)), geom.Add(m.turn, geom.Scale(scale, other.turn))}
}

func (r Region) between(from, to geom.Pose) move {
	return move{geom.Sub(geom.Transform(to, r.Pivot), geom.Transform(from, r.Pivot)), geom.Log(geom.Mul(to.R, geom.Transpose(from.R)))}
}

func (r Region) along(from geom.Pose, m move, step float64) geom.Pose {
	turned := geom.Mul(geom.Exp(geom.Scale(step, m.turn)), from.R)
	at := geom.Add(geom.Transform(from, r.Pivot), geom.Scale(step, m.shift))
	return geom.Pose{R: turned, T: geom.Sub(at, geom.Apply(turned, r.Pivot))}
}

// edge is how far a move can go from a pose in the set, to a part in 10,000.
func (r Region) edge(from geom.Pose, m move) float64 {
	low, high := 0.0, 1.0
	for high < 1e6 && r.Holds(r.along(from, m, high)) {
		low, high = high, 2*high
	}
	for high-low > 1e-4*high && high > 1e-12 {
		middle := (low + high) / 2
		if r.Holds(r.along(from, m, middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// Witnesses are poses in the set, from a walk that keeps going to its edge. Its directions come from the poses that
// it has found, so it learns the long axes of a thin set.
func (r Region) Witnesses(rng *rand.Rand, count int) []geom.Pose {
	found := []geom.Pose{r.Inner}
	inner := r.Inner
	for len(found) < count {
		a, b := found[rng.IntN(len(found))], found[len(found)-1-rng.IntN(min(len(found), 20))]
		m := r.between(b, a)
		sight := geom.Transform(inner, r.Pivot)
		switch kind := rng.IntN(8); {
		case kind == 0:
			m = move{shift: geom.Scale(rng.NormFloat64()/10, sight)}
		case kind == 1:
			m = move{turn: geom.Apply(inner.R, geom.Vec{rng.NormFloat64()})}
		case kind == 2:
			m = move{shift: geom.Scale(1e-3*geom.Norm(sight), Gaussian(rng))}
		case kind == 3 || a == b:
			m = move{turn: geom.Scale(0.05, Gaussian(rng))}
		}
		reach := r.edge(inner, m)
		found = append(found, r.along(inner, m, reach))
		if next := r.along(inner, m, reach*(0.3+0.6*rng.Float64())); r.Holds(next) {
			inner = next
		}
	}
	return found
}

// Outermost climbs along the set's edge to a pose at which a measure is large, from the best of some witnesses.
// Sampling alone stays well short of the few poses at which a bound touches its set.
func (r Region) Outermost(rng *rand.Rand, witnesses []geom.Pose, steps int, measure func(geom.Pose) float64) geom.Pose {
	best, most := r.Inner, measure(r.Inner)
	for _, pose := range witnesses {
		if value := measure(pose); value > most {
			best, most = pose, value
		}
	}
	// Each step aims from an inner pose to somewhere near the best, and goes to the edge.
	inner := r.Inner
	spread := 0.3
	for step := range steps {
		aim := r.between(inner, best)
		// Following the best pose lets the aim get round a bend in the set.
		if nearer := r.along(inner, aim, 0.3); step%(steps/4) == steps/4-1 && r.Holds(nearer) {
			inner = nearer
			continue
		}
		aim = aim.plus(spread*rng.NormFloat64(), r.between(witnesses[rng.IntN(len(witnesses))], witnesses[rng.IntN(len(witnesses))]))
		pose := r.along(inner, aim, r.edge(inner, aim))
		if value := measure(pose); value > most {
			best, most = pose, value
			spread = min(1.5*spread, 1)
		} else {
			spread = max(0.92*spread, 0.01)
		}
	}
	return best
}
