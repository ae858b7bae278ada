// Package symmetry is the turns that leave an object looking the same.
//
// A move is such a turn, as a rigid map of the object onto itself. The poses Compose(pose, move) are the equivalents
// of a pose: no image tells them apart.
package symmetry

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// Turn is one entry of symmetries in object.yaml.
type Turn struct {
	Axis geom.Vec `json:"axis" required:""`
	// Turns is how many make a full circle. Without it, any angle is one.
	Turns   *int     `json:"turns"`
	Through geom.Vec `json:"through"`
}

// Group is all the moves that some turns make together. A nil one has only the identity.
type Group struct {
	// rotations are the discrete ones, the identity first.
	rotations []geom.Mat
	// spin is the axis about which any angle is a move, or zero.
	spin    geom.Vec
	through geom.Vec
	turns   []Turn
}

const (
	mostRotations = 360
	// Two entries are enough for any group, but a user may list every axis.
	mostEntries = 100
	// Rotations are the same if no entry differs by more than this, so that axes may be typed with four decimals.
	sameEntry = 2e-3
)

// New is nil for no turns.
func New(turns []Turn, metresPerUnit float64) (*Group, error) {
	if len(turns) == 0 {
		return nil, nil
	}
	if len(turns) > mostEntries {
		return nil, fmt.Errorf("there are %d, beyond the limit of %d", len(turns), mostEntries)
	}
	g := &Group{through: geom.Scale(metresPerUnit, turns[0].Through)}
	var generators []geom.Mat
	for _, t := range turns {
		axis := geom.Unit(t.Axis)
		g.turns = append(g.turns, Turn{Axis: axis, Turns: t.Turns, Through: g.through})
		switch {
		case !geom.Finite(geom.Norm(t.Axis), geom.Norm(axis), geom.Norm(t.Through)):
			return nil, errors.New("an axis must be a direction, and through a point")
		case t.Through != turns[0].Through:
			return nil, errors.New("all the axes must go through one point; give each the same through")
		case t.Turns == nil && g.spin != (geom.Vec{}):
			return nil, errors.New("only one axis may be without turns, or the object is a ball and has no pose to find")
		case t.Turns == nil:
			g.spin = axis
		case *t.Turns < 2 || *t.Turns > mostRotations:
			return nil, fmt.Errorf("turns is %d, and must be from 2 to %d; leave it out for any angle", *t.Turns, mostRotations)
		default:
			generators = append(generators, geom.Exp(geom.Scale(2*math.Pi/float64(*t.Turns), axis)))
		}
	}
	g.rotations = closure(generators)
	if len(g.rotations) > mostRotations {
		return nil, fmt.Errorf("these turns make over %d poses; check their axes", mostRotations)
	}
	if slices.ContainsFunc(g.rotations, func(r geom.Mat) bool { return geom.Norm(geom.Cross(g.spin, geom.Apply(r, g.spin))) > sameEntry }) {
		return nil, errors.New("an axis without turns goes only with a half turn at right angles to it")
	}
	return g, nil
}

// Turns are those that the group was made of, in metres and with axes of length 1.
func (g *Group) Turns() []Turn {
	if g == nil {
		return nil
	}
	return g.turns
}

// closure stops once it has too many.
func closure(generators []geom.Mat) []geom.Mat {
	found := []geom.Mat{geom.Identity}
	for i := 0; i < len(found); i++ {
		if len(found) > mostRotations {
			break
		}
		for _, generator := range generators {
			product := geom.Mul(found[i], generator)
			if !slices.ContainsFunc(found, func(r geom.Mat) bool { return floats.Distance(r[:], product[:], math.Inf(1)) < sameEntry }) {
				found = append(found, product)
			}
		}
	}
	return found
}

// Describe is the group's part of an object's fingerprint.
func (g *Group) Describe() string {
	// Rounding hides the last bits, which differ between processors.
	var numbers []int64
	for _, r := range g.rotations {
		for _, x := range slices.Concat(r[:], g.spin[:], g.through[:]) {
			numbers = append(numbers, int64(math.Round(1e6*x)))
		}
	}
	return fmt.Sprint(numbers)
}

// Axis is the line about which any angle is a move, in the object's axes, and its point nearest the origin.
func (g *Group) Axis() (direction, point geom.Vec, ok bool) {
	if g == nil || g.spin == (geom.Vec{}) {
		return direction, point, false
	}
	return g.spin, geom.Sub(g.through, geom.Scale(geom.Dot(g.through, g.spin), g.spin)), true
}

// OriginSpread is the farthest that a move takes the object's origin.
func (g *Group) OriginSpread() float64 { return g.Spread(geom.Vec{}) }

// Spread is the farthest that a move takes a point.
func (g *Group) Spread(point geom.Vec) float64 {
	shift := func(move geom.Pose) geom.Vec { return geom.Sub(geom.Transform(move, point), point) }
	farthest := g.Least(geom.Pose{R: geom.Identity}, func(move geom.Pose) float64 { return -geom.Dot(shift(move), shift(move)) })
	return geom.Norm(shift(farthest))
}

func (g *Group) move(r geom.Mat) geom.Pose {
	return geom.Pose{R: r, T: geom.Sub(g.through, geom.Apply(r, g.through))}
}

// Least is the move that gives the equivalent of least cost. About an axis, the cost must be as smooth as a
// quadratic in the pose is.
func (g *Group) Least(pose geom.Pose, cost func(geom.Pose) float64) geom.Pose {
	best, least := geom.Pose{R: geom.Identity}, math.Inf(1)
	if g == nil {
		return best
	}
	for _, r := range g.rotations {
		at := func(angle float64) geom.Pose { return g.move(geom.Mul(r, geom.Exp(geom.Scale(angle, g.spin)))) }
		costAt := func(angle float64) float64 { return cost(geom.Compose(pose, at(angle))) }
		angles := []float64{0}
		if g.spin != (geom.Vec{}) {
			angles = minima(costAt)
		}
		for _, angle := range angles {
			if c := costAt(angle); c < least {
				best, least = at(angle), c
			}
		}
	}
	return best
}

// Cheapest is the equivalent of a pose that costs least under a fit set's rows.
func Cheapest(g *Group, pose geom.Pose, rows []float64) geom.Pose {
	if g == nil {
		return pose
	}
	return geom.Compose(pose, g.Least(pose, func(p geom.Pose) float64 { return fitset.Cost(rows, p) }))
}

// Nearest is the move that brings a pose's rotation nearest to another.
func (g *Group) Nearest(pose geom.Pose, to geom.Mat) geom.Pose {
	return g.Least(pose, func(p geom.Pose) float64 { return -floats.Dot(p.R[:], to[:]) })
}

// minima are those of a function of an angle. Each dip of a coarse grid is narrowed by thirds.
func minima(f func(float64) float64) (angles []float64) {
	const points, step, precision = 24, 2 * math.Pi / 24, 1e-7
	var values [points]float64
	for i := range values {
		values[i] = f(float64(i) * step)
	}
	for i, value := range values {
		if value > values[(i+1)%points] || value > values[(i+points-1)%points] {
			continue
		}
		low, high := float64(i-1)*step, float64(i+1)*step
		for high-low > precision {
			third := (high - low) / 3
			if f(low+third) < f(high-third) {
				high -= third
			} else {
				low += third
			}
		}
		angles = append(angles, (low+high)/2)
	}
	return angles
}
