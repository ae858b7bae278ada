package overlay

import (
	"math"

	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// reach is a convex polygon, in ideal pixels, that holds what is within a region of these points' images under every
// pose of the ellipsoid. The points are the object's, and the centre is relative to the pinhole.
//
// Each side is a plane through the pinhole that no point can cross, so it assumes no small angle.
func reach(k geom.Mat, centre uncertainty.Pose, shape [36]float64, points []geom.Vec, region []pixel) []pixel {
	const sides = 48
	e := ellipsoid{centre, shape, min(2, geom.LongestAxis(geom.Block(shape, 3, 3)))}
	for side := range sides {
		sin, cos := math.Sincos(2 * math.Pi * float64(side) / sides)
		// A point x is within the line (cos, sin)·pixel = offset when normal(offset)·x ≤ 0.
		across := geom.Add(geom.Scale(cos, geom.Row(k, 0)), geom.Scale(sin, geom.Row(k, 1)))
		beyond := func(offset float64) float64 {
			most := math.Inf(-1)
			for _, point := range points {
				most = max(most, e.farthest(point, geom.Sub(across, geom.Vec{0, 0, offset})))
			}
			return most
		}
		middle := geom.Transform(centre, geom.Centroid(points))
		if offset, ok := firstBelowZero(beyond, geom.Dot(across, middle)/middle[2]); ok {
			region = clip(region, pixel{cos, sin}, offset)
		}
	}
	return region
}

type ellipsoid struct {
	centre uncertainty.Pose
	shape  [36]float64
	chord  float64 // the longest ρ
}

// farthest is at least the greatest normal·x that a point reaches. With a its arm, it moves by
//
//	d + w·ρ × a + ρ × (ρ × a)/2
//
// The first two terms are linear in (d, ρ) for each w, and their greatest value is convex in w.
func (e ellipsoid) farthest(point, normal geom.Vec) float64 {
	arm := geom.Apply(e.centre.R, point)
	linear := 0.0
	for _, w := range [...]float64{1, math.Sqrt(1 - e.chord*e.chord/4)} {
		turn := geom.Scale(w, geom.Cross(arm, normal))
		slope := [6]float64{normal[0], normal[1], normal[2], turn[0], turn[1], turn[2]}
		squared := 0.0
		for i, x := range e.shape {
			squared += slope[i/6] * x * slope[i%6]
		}
		linear = max(linear, math.Sqrt(squared))
	}
	curved := e.chord * e.chord * (geom.Norm(normal)*geom.Norm(arm) - geom.Dot(normal, arm)) / 4
	return geom.Dot(normal, geom.Add(arm, e.centre.T)) + linear + curved
}

// firstBelowZero finds where a convex function first falls to zero after start, to a fraction of a pixel, by secants.
// It fails if the function turns upwards first.
func firstBelowZero(f func(float64) float64, start float64) (float64, bool) {
	const overshoot = 0.1
	at, value := start, f(start)
	for step, tries := 1.0, 0; tries < 30; tries++ {
		next := f(at + step)
		at += step
		if next <= 0 || !(next < value) {
			return at, next <= 0
		}
		step, value = step*next/(value-next)+overshoot, next
	}
	return 0, false
}

// clip keeps the part of a convex polygon with normal·pixel ≤ offset.
func clip(polygon []pixel, normal pixel, offset float64) (kept []pixel) {
	height := func(p pixel) float64 { return normal[0]*p[0] + normal[1]*p[1] - offset }
	for i, from := range polygon {
		to := polygon[(i+1)%len(polygon)]
		if height(from) <= 0 {
			kept = append(kept, from)
		}
		if (height(from) <= 0) != (height(to) <= 0) {
			kept = append(kept, between(from, to, height(from)/(height(from)-height(to))))
		}
	}
	return kept
}

func between(from, to pixel, share float64) pixel {
	return pixel{from[0] + share*(to[0]-from[0]), from[1] + share*(to[1]-from[1])}
}
