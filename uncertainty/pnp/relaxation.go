package pnp

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"slue/internal/ground/geom"
	"slue/solver"
)

// Global minimises the weighted back-projection cost Σ w²·|depth·pixel - K·x|², as the paper does, through its
// order-2 moment relaxation in the quaternion. The keypoints' centroid is kept in front of the camera.
//
// gap is how far the pose's cost is above the relaxation's lower bound, as a share of the mean cost over all
// rotations. Near zero, it shows that no pose is better. Unlike a bound, it is not checked for rounding.
func (p Problem) Global(ctx context.Context) (pose geom.Pose, gap float64, err error) {
	b, err := newBackProjection(p)
	if err != nil {
		return pose, 0, err
	}
	mean := 0.0
	for i := range b.omega {
		mean += b.omega[i][i] / 3
	}
	if !(mean > 0) {
		return pose, 0, ErrDegenerate
	}

	q := quartics
	problem := &solver.Problem{Scale: slices.Repeat([]float64{0.1}, len(q.at)), Ties: q.ties, Cost: make([]float64, len(q.at))}
	depth := make([]float64, len(q.squares))
	for s, first := range q.squares {
		depth[s] = dot9(&b.position[2], &first.rotation)
		product := b.times(&first.rotation)
		for t, second := range q.squares {
			problem.Cost[q.times[s][t]] -= dot9(&product, &second.rotation) / mean
		}
	}
	problem.Families = []solver.Family{{Pattern: q.moment, Weights: []float64{1}}, {Pattern: q.localiser, Weights: depth}}
	var s solver.Solver
	s.Reset(problem)
	status := s.Run(ctx, 1e-10, 5e-11)
	if status == solver.Interrupted {
		return pose, 0, context.Cause(ctx)
	}

	r, ok := q.round(s.Y())
	if !ok {
		return pose, 0, errors.New("the relaxation gave no rotation")
	}
	r = b.descend(r, 1e-12, 50)
	var dual solver.Dual
	s.Dual(&dual)
	return b.pose(r), max(0, b.cost(r)/mean+dual.Level), nil
}

// quarticRing indexes the quartic monomials in a unit quaternion, each with four bits an exponent.
type quarticRing struct {
	at                map[int]int
	squares           []square // packed
	times             [][]int
	ties              [][]solver.Term
	moment, localiser *solver.Pattern
}

// A square is q[i]·q[j].
type square struct {
	monomial int
	rotation geom.Mat // its coefficient in R
}

func newSquare(i, j int) square {
	scaledRotation := func(i, j int) (r geom.Mat) {
		var v geom.Quat
		v[i], v[j] = 1, 1
		for e, x := range geom.FromQuat(v) {
			r[e] = x * (v[0] + v[1] + v[2] + v[3])
		}
		return r
	}
	s := square{monomial: 1<<(4*i) + 1<<(4*j), rotation: scaledRotation(i, j)}
	if i != j {
		for e := range s.rotation {
			s.rotation[e] -= scaledRotation(i, i)[e] + scaledRotation(j, j)[e]
		}
	}
	return s
}

var quartics = newQuarticRing()

func newQuarticRing() *quarticRing {
	q := &quarticRing{at: map[int]int{0: 0}}
	var entries []int
	for i := range 4 {
		for j := range i + 1 {
			entries = append(entries, len(entries))
			q.squares = append(q.squares, newSquare(i, j))
		}
	}
	var products []int
	var own [][]int
	for s, first := range q.squares {
		q.times = append(q.times, nil)
		for t, second := range q.squares {
			monomial := first.monomial + second.monomial
			at, known := q.at[monomial]
			if !known {
				at = len(q.at)
				q.at[monomial] = at
				own = append(own, []int{at})
			}
			q.times[s] = append(q.times[s], at)
			if t <= s {
				products = append(products, at-1)
			}
		}
	}
	// The last monomial is q[3]⁴, which |q|⁴ = 1 gives from the others.
	tie := []solver.Term{{Index: 0, Weight: 1}}
	for e := range 15 {
		tie = append(tie, solver.Term{Index: q.at[2<<(e/4*4)+2<<(e%4*4)], Weight: -1})
	}
	q.ties = [][]solver.Term{tie}
	q.moment = solver.NewPattern(len(q.squares), products, own)
	q.localiser = solver.NewPattern(4, entries, q.times)
	return q
}

// round takes the leading eigenvector of E[q·q'].
func (q *quarticRing) round(y []float64) (geom.Mat, bool) {
	second := mat.NewSymDense(4, nil)
	for i := range 4 {
		for j := range i + 1 {
			for c := range 4 {
				second.SetSym(i, j, second.At(i, j)+y[q.at[1<<(4*i)+1<<(4*j)+2<<(4*c)]])
			}
		}
	}
	var eigen mat.EigenSym
	if !geom.Finite(y...) || !eigen.Factorize(second, true) {
		return geom.Mat{}, false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return geom.FromQuat(geom.Quat(mat.Col(nil, 3, &vectors))), true
}
