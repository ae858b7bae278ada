package pnp

import (
	"math"

	"slue/internal/ground/geom"
)

// backProjection is the cost Σ w²·|depth·pixel - K·x|² with the best translation put in. That leaves r'Ωr, a
// quadratic in the entries r of R (Terzakis and Lourakis, "A consistently fast and globally optimal solution to
// the perspective-n-point problem", 2020).
type backProjection struct {
	omega    [9][9]float64
	position [3][9]float64 // the centroid's best position is position·r
	centroid geom.Vec
}

func newBackProjection(p Problem) (*backProjection, error) {
	used := p.used()
	if len(used) < MinPoints {
		return nil, ErrTooFew
	}
	b := &backProjection{centroid: p.Centroid()}
	var shifts geom.Mat
	var mixed [3][9]float64
	for _, i := range used {
		point := geom.Sub(p.Points[i], b.centroid)
		for axis, at := range p.Pixels[i] {
			normal := geom.Scale(p.Weights[i], geom.Sub(geom.Row(p.K, axis), geom.Vec{0, 0, at}))
			for j := range 9 {
				shifts[j] += normal[j/3] * normal[j%3]
				for k := range 9 {
					b.omega[j][k] += normal[j/3] * point[j%3] * normal[k/3] * point[k%3]
				}
				for k := range 3 {
					mixed[k][j] += normal[k] * normal[j/3] * point[j%3]
				}
			}
		}
	}
	if !geom.InvertDefinite(shifts[:]) {
		return nil, ErrDegenerate
	}
	for j := range 9 {
		for k, x := range geom.Apply(shifts, geom.Vec{mixed[0][j], mixed[1][j], mixed[2][j]}) {
			b.position[k][j] = -x
			for l := range 9 {
				b.omega[l][j] -= mixed[k][l] * x
			}
		}
	}
	return b, nil
}

func dot9(a, b *geom.Mat) float64 {
	return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4] + a[5]*b[5] + a[6]*b[6] + a[7]*b[7] + a[8]*b[8]
}

func (b *backProjection) times(r *geom.Mat) (product geom.Mat) {
	for i := range product {
		product[i] = dot9(&b.omega[i], r)
	}
	return product
}

func (b *backProjection) cost(r geom.Mat) float64 {
	product := b.times(&r)
	return dot9(&product, &r)
}

func (b *backProjection) pose(r geom.Mat) geom.Pose {
	at := geom.Vec{dot9(&b.position[0], &r), dot9(&b.position[1], &r), dot9(&b.position[2], &r)}
	return geom.Pose{R: r, T: geom.Sub(at, geom.Apply(r, b.centroid))}
}

// descend takes Gauss-Newton steps on SO(3) until one is shorter than tolerance.
func (b *backProjection) descend(r geom.Mat, tolerance float64, steps int) geom.Mat {
	cost := b.cost(r)
	damping := 1e-9
	for range steps {
		tangents := [3]geom.Mat{
			{0, 0, 0, -r[6], -r[7], -r[8], r[3], r[4], r[5]},
			{r[6], r[7], r[8], 0, 0, 0, -r[0], -r[1], -r[2]},
			{-r[3], -r[4], -r[5], r[0], r[1], r[2], 0, 0, 0},
		}
		var hessian geom.Mat
		var gradient geom.Vec
		for i := range tangents {
			product := b.times(&tangents[i])
			gradient[i] = dot9(&product, &r)
			for j := range tangents {
				hessian[3*i+j] = dot9(&product, &tangents[j])
			}
		}
		ridge := damping * (hessian[0] + hessian[4] + hessian[8])
		for i := range 3 {
			hessian[4*i] += ridge
		}
		step := geom.Apply(geom.Inverse(hessian), gradient)
		next := geom.Mul(geom.FromQuat(geom.Quat{-2, step[0], step[1], step[2]}), r)
		if lower := b.cost(next); lower <= cost {
			r, cost = next, lower
			damping /= 4
		} else {
			damping = max(8*damping, 1e-3)
		}
		if !(geom.Norm(step) > tolerance) {
			break
		}
	}
	return r
}

// Solve minimises Cost. It refines every minimum of the back-projection cost that it finds from 24 starts, so it
// weighs both of the poses that a planar object allows.
func (p Problem) Solve() (geom.Pose, error) {
	b, err := newBackProjection(p)
	if err != nil {
		return geom.Pose{}, err
	}
	var best geom.Pose
	var minima []geom.Mat
	least := math.Inf(1)
starts:
	for _, start := range geom.CubeRotations {
		r := b.descend(start, 5e-3, 20)
		for i := range minima {
			if dot9(&r, &minima[i]) > 2.99 {
				continue starts
			}
		}
		minima = append(minima, r)
		pose := p.Refine(b.pose(r))
		if cost := p.Cost(pose); cost < least {
			best, least = pose, cost
		}
	}
	if math.IsInf(least, 1) {
		best = p.Refine(p.inFront(minima[0]))
	}
	if !geom.Finite(p.Cost(best)) {
		return geom.Pose{}, ErrDegenerate
	}
	return best, nil
}

// inFront places the object on the ray through a keypoint, clear of the camera. It is the start of last resort, for
// pixels so wrong that every back-projection minimum has a point behind the camera.
func (p Problem) inFront(r geom.Mat) geom.Pose {
	first := p.used()[0]
	size := 0.0
	for _, point := range p.Points {
		size = max(size, geom.Norm(geom.Sub(point, p.Points[first])))
	}
	ray := geom.Apply(geom.Inverse(p.K), geom.Vec{p.Pixels[first][0], p.Pixels[first][1], 1})
	return geom.Pose{R: r, T: geom.Sub(geom.Scale(4*size, ray), geom.Apply(r, p.Points[first]))}
}
