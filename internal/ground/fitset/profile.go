package fitset

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
)

// An affine is a function of a rotation: its weights on R's entries, then a constant.
type affine [10]float64

func (a *affine) at(r *geom.Mat) float64 { return floats.Dot(a[:9], r[:]) + a[9] }

// profile is the cost over rotations alone, with the centroid at its best position in front of the camera.
type profile struct {
	residuals [10]affine
	// best is the centroid's position, were it free to go behind the camera.
	best [3]affine
	// From behind, the cheapest way back to the camera's plane is along escape, whose z is 1. Each unit of depth
	// then adds stiffness to one more residual.
	escape    geom.Vec
	stiffness float64
}

// negligible is the share of a column's length below which the columns before it are taken to span it.
const negligible = 1e-11

func newProfile(rows []float64, centroid geom.Vec) (*profile, error) {
	// With the centroid's position c first, the triangle is [U B; 0 C] over (c, R, 1), so the best c is -inv(U)·B·(R, 1).
	reordered := make([]float64, 0, len(rows))
	for row := range slices.Chunk(rows, Width) {
		reordered = append(reordered, row[ShiftAt:ConstantAt]...)
		for e, x := range row[:ShiftAt] {
			reordered = append(reordered, x-row[ShiftAt+e/3]*centroid[e%3])
		}
		reordered = append(reordered, row[ConstantAt])
	}
	upper := Triangle(reordered, Width)
	var u geom.Mat
	for i := range 3 {
		copy(u[3*i:3*i+3], upper[i*Width:])
	}
	if !(min(math.Abs(u[0]), math.Abs(u[4]), math.Abs(u[8])) > negligible*floats.Norm(u[:], 2)) {
		return nil, ErrFreeShift
	}

	p, inverse := &profile{}, geom.Inverse(u)
	for i := range p.residuals {
		p.residuals[i] = affine(upper[(3+i)*Width+3:])
	}
	if independent := 3 + p.rank(floats.Norm(upper, 2)); independent < 6 {
		return nil, fmt.Errorf("%w: %d of them are independent, and a pose needs 6", ErrFewRows, independent)
	}
	for e, x := range inverse {
		floats.AddScaled(p.best[e/3][:], -x, upper[e%3*Width+3:][:10])
	}
	p.escape = geom.Scale(u[8], geom.Column(inverse, 2))
	p.stiffness = math.Abs(u[8])
	return p, nil
}

// rank counts the residuals that are independent in R, by Gram-Schmidt, as far as the 3 that a rotation needs.
func (p *profile) rank(size float64) int {
	rest := p.residuals
	for found := range 3 {
		longest := slices.MaxFunc(rest[:], func(a, b affine) int {
			return cmp.Compare(floats.Norm(a[:9], 2), floats.Norm(b[:9], 2))
		})
		length := floats.Norm(longest[:9], 2)
		if !(length > 1e-14*size) {
			return found
		}
		for i := range rest {
			floats.AddScaled(rest[i][:9], -floats.Dot(rest[i][:9], longest[:9])/(length*length), longest[:9])
		}
	}
	return 3
}

func (p *profile) position(r geom.Mat) geom.Vec {
	free := geom.Vec{p.best[0].at(&r), p.best[1].at(&r), p.best[2].at(&r)}
	return geom.Sub(free, geom.Scale(min(free[2], 0), p.escape))
}

// linearise gives the cost, and J'J and J'r for a turn.
func (p *profile) linearise(r geom.Mat) (cost float64, hessian geom.Mat, gradient geom.Vec) {
	add := func(a *affine, weight float64) {
		residual, slope := weight*a.at(&r), geom.Scale(weight, turnSlope(geom.Mat(a[:9]), r))
		cost += residual * residual
		gradient = geom.Add(gradient, geom.Scale(residual, slope))
		for e := range hessian {
			hessian[e] += slope[e/3] * slope[e%3]
		}
	}
	for i := range p.residuals {
		add(&p.residuals[i], 1)
	}
	if depth := &p.best[2]; depth.at(&r) < 0 {
		add(depth, p.stiffness)
	}
	return cost, hessian, gradient
}

// descend takes Levenberg-Marquardt steps until one is shorter than tolerance.
func (p *profile) descend(r geom.Mat, tolerance float64, steps int) geom.Mat {
	cost, hessian, gradient := p.linearise(r)
	damping := 1e-9
	for range steps {
		damped, ridge := hessian, damping*(hessian[0]+hessian[4]+hessian[8])
		for i := range 3 {
			damped[4*i] += ridge
		}
		step := geom.Apply(geom.Inverse(damped), gradient)
		next := geom.Mul(geom.FromQuat(geom.Quat{-2, step[0], step[1], step[2]}), r)
		if lower, nextHessian, nextGradient := p.linearise(next); lower < cost {
			r, cost, hessian, gradient = next, lower, nextHessian, nextGradient
			damping /= 4
		} else {
			damping = max(8*damping, 1e-6)
		}
		if !(geom.Norm(step) > tolerance) {
			break
		}
	}
	return r
}
