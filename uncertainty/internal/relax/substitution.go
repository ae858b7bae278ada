package relax

import (
	"math"

	"slue/internal/ground/geom"
)

// A substitution is a change of variables. It affects speed and rounding, but not what the relaxation proves.
//
//	(w, v) = turn·q̂
//	d = origin + axes·d̂ + shear·v̂                              above order 1
//	d = origin + axes·d̂ + shear·ŵv̂ + curvature·(v̂v̂' packed)    at order 1
type substitution struct {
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

// These shape the distribution that the solver starts from, and were tuned for fewest steps.
const (
	widestTurn = 1.0 // radians
	// A relaxation's answer has heavy tails: a little weight on poses that are turned far. In that tail, v̂ is
	// stretched until its largest entry is farTurn and its least is leastFarTurn, and d̂ is at least farShift·extent.
	farTurn, leastFarTurn, farShift = 0.5, 0.2, 0.2
)

// newSubstitution whitens a set about a pose in it. The information is over a shift, and a turn about the object's
// point pivot: about the centroid, the two are nearly independent. The caller sets the extent.
func newSubstitution(centre, best geom.Pose, pivot geom.Vec, information [36]float64) (substitution, bool) {
	arm := geom.Apply(best.R, pivot)
	for i := range 3 {
		information[7*(3+i)] += 1 / (widestTurn * widestTurn)
	}
	covariance := information
	if !geom.InvertDefinite(covariance[:]) {
		return substitution{}, false
	}
	turns, turnAxes := geom.Eigen(geom.Block(covariance, 3, 3))
	shifts, shiftAxes := geom.Eigen(geom.Block(information, 0, 0))
	slope := geom.Mul(geom.Inverse(geom.Block(information, 0, 0)), geom.Block(information, 0, 3))

	sub := substitution{origin: geom.Sub(best.T, centre.T), axes: shiftAxes}
	offset := geom.ToQuat(geom.Mul(best.R, geom.Transpose(centre.R)))
	for row, x := range offset {
		sub.turn[4*row] = x
	}
	for i := range 3 {
		axis := geom.Column(turnAxes, i)
		sub.scale[i] = math.Sqrt(turns[i]) / 2
		sub.scale[3+i] = 1 / math.Sqrt(shifts[i])
		for row, x := range geom.QuatMul(geom.Quat{0, axis[0], axis[1], axis[2]}, offset) {
			sub.turn[4*row+1+i] = x
		}
		// The origin swings round the centroid by -2(w·v × arm + v × (v × arm)).
		for row, x := range geom.Add(geom.Apply(slope, axis), geom.Cross(axis, arm)) {
			sub.shear[3*row+i] = -2 * x
		}
		for j := range 3 {
			swing := geom.Cross(axis, geom.Cross(geom.Column(turnAxes, j), arm))
			sub.curvature[packed(i, j)] = geom.Sub(sub.curvature[packed(i, j)], geom.Scale(2, swing))
		}
	}
	return sub, geom.Finite(sub.scale[:]...)
}

// sizes is a guess at each moment, for variables that are width times as large as the substitution expects.
func (sub *substitution) sizes(r *ring, width float64) []float64 {
	size := [len(variables)]float64{1}
	for i, x := range sub.scale {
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
				for k, x := range geom.Apply(geom.Transpose(sub.axes), sub.curvature[packed(i, j)]) {
					size[4+k] = math.Hypot(size[4+k], x*v[i]*v[j])
				}
			}
		}
	}
	far := size
	stretch := max(1, farTurn/max(size[1], size[2], size[3]))
	for k, extent := range sub.extent {
		far[1+k] = max(stretch*size[1+k], leastFarTurn)
		far[4+k] = max(stretch*size[4+k], width*farShift*extent)
	}
	if r.order > 1 {
		v := geom.Vec(far[1:4])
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
