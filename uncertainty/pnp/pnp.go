// Package pnp finds the pose that best fits some keypoints' pixels. Conventions are those of package uncertainty.
package pnp

import (
	"errors"
	"math"

	"slue/internal/ground/geom"
)

// MinPoints is the fewest keypoints that fix a pose: three fit up to four.
const MinPoints = 4

// The reasons why no pose is given.
var (
	ErrTooFew     = errors.New("fewer than 4 keypoints have a positive weight")
	ErrDegenerate = errors.New("the keypoints or their pixels all coincide")
)

// Problem pairs object points with ideal pinhole pixels. The three slices have one length.
type Problem struct {
	K      [9]float64
	Points [][3]float64
	Pixels [][2]float64
	// Weights are the reciprocals of the pixels' standard deviations, up to one factor. Zero leaves a point out.
	Weights []float64
}

func (p Problem) used() []int {
	var used []int
	for i, w := range p.Weights {
		if w > 0 {
			used = append(used, i)
		}
	}
	return used
}

// squaredError is one point's reprojection error, which is infinite behind the camera.
func (p Problem) squaredError(pose geom.Pose, i int) float64 {
	x := geom.Transform(pose, p.Points[i])
	if !(x[2] > 0) {
		return math.Inf(1)
	}
	at := geom.Project(p.K, x)
	du, dv := at[0]-p.Pixels[i][0], at[1]-p.Pixels[i][1]
	return du*du + dv*dv
}

// Cost is the weighted sum of squared reprojection errors. It is infinite if a point is behind the camera.
func (p Problem) Cost(pose geom.Pose) float64 {
	sum := 0.0
	for i, w := range p.Weights {
		if w > 0 {
			sum += w * w * p.squaredError(pose, i)
		}
	}
	return sum
}

// Information is J'J, where J is the derivative of the weighted reprojection errors in (d, ρ).
func (p Problem) Information(pose geom.Pose) [36]float64 {
	information, _ := p.linearise(pose, geom.Vec{})
	return information
}

// linearise gives J'J and J'r for a shift, and a turn about the object's point pivot.
func (p Problem) linearise(pose geom.Pose, pivot geom.Vec) (information [36]float64, gradient [6]float64) {
	for i, w := range p.Weights {
		if w <= 0 {
			continue
		}
		x := geom.Transform(pose, p.Points[i])
		arm := geom.Apply(pose.R, geom.Sub(p.Points[i], pivot))
		for axis, at := range geom.Project(p.K, x) {
			shift := geom.Scale(w/x[2], geom.Sub(geom.Row(p.K, axis), geom.Vec{0, 0, at}))
			turn := geom.Cross(arm, shift)
			row := [6]float64{shift[0], shift[1], shift[2], turn[0], turn[1], turn[2]}
			for a := range row {
				gradient[a] += row[a] * w * (at - p.Pixels[i][axis])
				for b := range a + 1 {
					information[6*a+b] += row[a] * row[b]
				}
			}
		}
	}
	for a := range 6 {
		for b := range a {
			information[6*b+a] = information[6*a+b]
		}
	}
	return information, gradient
}

// Centroid is the weighted mean of the object points.
func (p Problem) Centroid() [3]float64 {
	var sum geom.Vec
	total := 0.0
	for i, w := range p.Weights {
		sum = geom.Add(sum, geom.Scale(w*w, p.Points[i]))
		total += w * w
	}
	return geom.Scale(1/total, sum)
}

// Refine descends from a pose to a local minimum of Cost, by Levenberg-Marquardt.
func (p Problem) Refine(pose geom.Pose) geom.Pose {
	pivot := p.Centroid()
	cost := p.Cost(pose)
	damping := 1e-6
	for range 60 {
		if damping >= 1e6 || !geom.Finite(cost) {
			break
		}
		inverse, gradient := p.linearise(pose, pivot)
		for a := range gradient {
			inverse[7*a] *= 1 + damping
		}
		if !geom.InvertDefinite(inverse[:]) {
			break
		}
		var step [6]float64
		promised := 0.0
		for a := range step {
			for b, g := range gradient {
				step[a] -= inverse[6*a+b] * g
			}
			promised -= step[a] * gradient[a]
		}
		if promised <= 1e-10*cost {
			break
		}
		next := geom.Pose{R: geom.Mul(geom.Exp(geom.Vec(step[3:])), pose.R)}
		next.T = geom.Sub(geom.Add(geom.Transform(pose, pivot), geom.Vec(step[:3])), geom.Apply(next.R, pivot))
		if lower := p.Cost(next); lower < cost {
			pose, cost = next, lower
			damping /= 10
		} else {
			damping = max(10*damping, 1e-4)
		}
	}
	pose.R, _ = geom.NearestRotation(pose.R)
	return pose
}
