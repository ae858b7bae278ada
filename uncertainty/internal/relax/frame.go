package relax

import (
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/uncertainty/pnp"
)

// Set is the poses that project each point to within its radius of its pixel, seen from a centre.
type Set struct {
	K      geom.Mat
	Points []geom.Vec
	Pixels [][2]float64
	Radii  []float64 // positive and finite
	Discs  bool
	Centre geom.Pose
}

// PnP weighs each keypoint by the reciprocal of its radius.
func (s *Set) PnP() pnp.Problem {
	weights := make([]float64, len(s.Radii))
	for i, radius := range s.Radii {
		weights[i] = 1 / radius
	}
	return pnp.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Weights: weights}
}

// A frame is a change of variables. It affects speed and rounding, but not what the relaxation proves.
//
//	(w, v) = turn·q̂
//	d = origin + axes·d̂ + shear·v̂                              above order 1
//	d = origin + axes·d̂ + shear·ŵv̂ + curvature·(v̂v̂' packed)    at order 1
type frame struct {
	turn      [16]float64
	origin    geom.Vec
	axes      geom.Mat
	shear     geom.Mat
	curvature [6]geom.Vec
	// scale is a generous size for each of v̂ and d̂ over the set.
	scale [6]float64
	// extent is how far each of d̂ could go if the object were free to turn.
	extent geom.Vec
}

// The solver converges fastest from a distribution that is wider than its answer. These were tuned for fewest steps.
const (
	informationShare = 0.2
	widestTurn       = 1.0 // radians
	// A relaxation's answer has heavy tails: a little weight on poses that are turned far. In that tail, v̂ is
	// stretched until its largest entry is farTurn and its least is leastFarTurn, and d̂ is at least farShift·extent.
	farTurn, leastFarTurn, farShift = 0.3, 0.2, 0.15
)

// newFrame whitens the linearised problem at the pose that fits best, which need not be near the centre.
func newFrame(s *Set) (frame, bool) {
	fit := s.PnP()
	best := fit.Refine(s.Centre)
	if cost := fit.Cost(best); !(cost < 2*float64(len(s.Points))) {
		if other, err := fit.Solve(); err == nil && fit.Cost(other) < cost {
			best = other
		}
	}

	// About the centroid, a turn is nearly independent of a shift.
	pivot := fit.Centroid()
	fit.Points = slices.Clone(fit.Points)
	for i, point := range fit.Points {
		fit.Points[i] = geom.Sub(point, pivot)
	}
	at, arm := geom.Transform(best, pivot), geom.Apply(best.R, pivot)
	information := fit.Information(geom.Pose{R: best.R, T: at})
	for i := range information {
		information[i] *= informationShare
	}
	for i := range 3 {
		information[7*i] += 1 / geom.Dot(at, at)
		information[7*(3+i)] += 1 / (widestTurn * widestTurn)
	}
	covariance := information
	if !geom.InvertDefinite(covariance[:]) {
		return frame{}, false
	}
	turns, turnAxes := geom.Eigen(geom.Block(covariance, 3, 3))
	shifts, shiftAxes := geom.Eigen(geom.Block(information, 0, 0))
	slope := geom.Mul(geom.Inverse(geom.Block(information, 0, 0)), geom.Block(information, 0, 3))

	f := frame{origin: geom.Sub(best.T, s.Centre.T), axes: shiftAxes}
	offset := geom.ToQuat(geom.Mul(best.R, geom.Transpose(s.Centre.R)))
	for row, x := range offset {
		f.turn[4*row] = x
	}
	for i := range 3 {
		axis := geom.Column(turnAxes, i)
		f.scale[i], f.scale[3+i] = math.Sqrt(turns[i])/2, 1/math.Sqrt(shifts[i])
		for row, x := range geom.QuatMul(geom.Quat{0, axis[0], axis[1], axis[2]}, offset) {
			f.turn[4*row+1+i] = x
		}
		// The origin swings round the centroid by -2(w·v × arm + v × (v × arm)).
		for row, x := range geom.Add(geom.Apply(slope, axis), geom.Cross(axis, arm)) {
			f.shear[3*row+i] = -2 * x
		}
		for j := range 3 {
			swing := geom.Cross(axis, geom.Cross(geom.Column(turnAxes, j), arm))
			f.curvature[packed(i, j)] = geom.Sub(f.curvature[packed(i, j)], geom.Scale(2, swing))
		}
	}
	size, farthest := s.span()
	for i := range f.extent {
		f.extent[i] = size + farthest*math.Abs(geom.Dot(geom.Column(f.axes, i), geom.Unit(at)))
	}
	return f, geom.Finite(f.scale[:]...)
}

// span is the object's size, and about the greatest range at which it can still reach from each box to each other.
func (s *Set) span() (size, farthest float64) {
	focal := math.Sqrt(math.Abs(geom.Det(s.K)))
	farthest = math.Inf(1)
	for i, a := range s.Pixels {
		for j, b := range s.Pixels[:i] {
			length := geom.Norm(geom.Sub(s.Points[i], s.Points[j]))
			size = max(size, length)
			if gap := max(math.Abs(a[0]-b[0]), math.Abs(a[1]-b[1])) - s.Radii[i] - s.Radii[j]; gap > 0 {
				farthest = min(farthest, focal*length/gap)
			}
		}
	}
	return size, farthest
}

// sizes is a guess at each moment, for variables that are width times as large as the frame expects.
func (f *frame) sizes(r *ring, width float64) []float64 {
	size := [len(variables)]float64{1}
	for i, x := range f.scale {
		size[1+i] = width * x
	}
	for i := range 3 {
		size[1+i] = min(size[1+i], 0.6)
	}
	if r.order > 1 {
		v := geom.Vec(size[1:4])
		size[0] = geom.Dot(v, v) / 2
		// Here d̂ also carries the swing that order 1 takes out.
		for i := range 3 {
			for j := range i + 1 {
				for k, x := range geom.Apply(geom.Transpose(f.axes), f.curvature[packed(i, j)]) {
					size[4+k] = math.Hypot(size[4+k], x*v[i]*v[j])
				}
			}
		}
	}
	far, stretch := size, max(1, farTurn/max(size[1], size[2], size[3]))
	for k, extent := range f.extent {
		far[1+k], far[4+k] = max(stretch*size[1+k], leastFarTurn), max(stretch*size[4+k], width*farShift*extent)
	}
	if v := geom.Vec(far[1:4]); r.order > 1 {
		far[0] = geom.Dot(v, v) / 2
	}
	weight := math.Pow(stretch, -float64(2*r.order))
	sizes := make([]float64, len(r.monomials))
	for i, m := range r.monomials {
		near, tail := 1.0, weight
		for k, x := range size {
			for range m >> (4 * k) & 15 {
				near, tail = near*x, tail*far[k]
			}
		}
		sizes[i] = max(near, tail)
	}
	return sizes
}
