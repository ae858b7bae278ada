package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

// Grown is a bound that also holds every pose of b as a camera would place it that is off by this slack, which may be
// nil. The bound is in the camera's TF frame.
//
// Such a camera turns by E and shifts by u. With φ for E's ρ, and c and w for the scalar parts of the quaternions of φ
// and ρ, an offset (d, ρ) from the centre t becomes exactly
//
//	d' = d + φ×t  +  u + (c-1) φ×t + φ×(φ×t)/2 + (E-I) d
//	ρ' = ρ + φ    +  (c-1) ρ + (w-1) φ + φ×ρ/2
//
// So it lies in the sum of the old ellipsoid, a flat one over φ, and a ball for the rest of each line.
func Grown(b uncertainty.Bound, slack *tf.Slack) uncertainty.Bound {
	if b.Status != uncertainty.OK || slack == nil || *slack == (tf.Slack{}) {
		return b
	}
	b.Shape = grownShape(b.Shape, b.Centre.T, *slack)

	// Each marginal grows on its own, as if the other were a point.
	parts := partsOfSum(geom.Diagonal(b.Translation, b.Rotation), b.Centre.T, *slack)
	b.Translation = grownMarginal(parts, b.Shape, 0)
	b.Rotation = grownMarginal(parts, b.Shape, 3)
	b.MaxAngle = min(math.Pi, b.MaxAngle+slack.Turn)
	return b
}

// grownCovariance grows the χ² ellipsoid at 1 - α, which is the one that was calibrated.
func grownCovariance(covariance [36]float64, centre geom.Vec, slack *tf.Slack, alpha float64) [36]float64 {
	if slack == nil || *slack == (tf.Slack{}) || !geom.Finite(covariance[:]...) {
		return covariance
	}
	quantile := distuv.ChiSquared{K: 6}.Quantile(1 - alpha)
	floats.Scale(quantile, covariance[:])
	covariance = grownShape(covariance, centre, *slack)
	floats.Scale(1/quantile, covariance[:])
	return covariance
}

// partsOfSum are the shapes whose sum holds every (d', ρ').
func partsOfSum(shape [36]float64, centre geom.Vec, slack tf.Slack) [][36]float64 {
	phi, c := geom.Chord(slack.Turn), math.Cos(min(slack.Turn, math.Pi)/2)
	d := geom.LongestAxis(geom.Block(shape, 0, 0))
	rho := min(2, geom.LongestAxis(geom.Block(shape, 3, 3)))
	w := math.Sqrt(1 - rho*rho/4)

	restOfShift := slack.Shift + ((1-c)*phi+phi*phi/2)*geom.Norm(centre) + phi*d
	restOfTurn := (1-c)*rho + (1-w)*phi + phi*rho/2
	if phi > 0 && geom.AngleOfChord(rho)+slack.Turn >= math.Pi {
		// Past a half turn ρ' changes its sign, and all that is known is |ρ'| ≤ 2.
		restOfTurn = 2 + rho + phi
	}
	return [][36]float64{shape, geom.Levered(ball(3, phi), centre), ball(0, restOfShift), ball(3, restOfTurn)}
}

// ball is a shape over the three coordinates from first on.
func ball(first int, radius float64) (shape [36]float64) {
	for i := first; i < first+3; i++ {
		shape[7*i] = radius * radius
	}
	return shape
}

// grownShape weighs the parts so as to bring the volume near its least.
func grownShape(shape [36]float64, centre geom.Vec, slack tf.Slack) [36]float64 {
	const rounds = 5
	parts := partsOfSum(shape, centre, slack)
	sum := aroundSum(parts, ball(0, 1), ball(3, 1))
	for range rounds {
		inverse := sum
		if !geom.InvertDefinite(inverse[:]) {
			break
		}
		sum = aroundSum(parts, inverse)
	}
	return sum
}

// grownMarginal keeps the axes short. It has at most the volume of the joint shape's projection, as any marginal does.
func grownMarginal(parts [][36]float64, joint [36]float64, first int) geom.Mat {
	own := geom.Block(aroundSum(parts, ball(first, 1)), first, first)
	if projection := geom.Block(joint, first, first); geom.Volume(projection) < geom.Volume(own) {
		return projection
	}
	return own
}

// aroundSum is Σ Sᵢ/pᵢ, which holds the sum of the ellipsoids Sᵢ for any shares pᵢ that add up to 1. It takes those that
// give the least trace under the sum of some metrics, and leaves out a part that has no size under them.
func aroundSum(parts [][36]float64, metrics ...[36]float64) (sum [36]float64) {
	const roundUp = 1 + 1e-9
	sizes := slices.Repeat([]float64{0}, len(parts))
	for i, part := range parts {
		for _, metric := range metrics {
			sizes[i] += floats.Dot(metric[:], part[:])
		}
		sizes[i] = math.Sqrt(sizes[i])
	}
	for i, part := range parts {
		if sizes[i] != 0 {
			floats.AddScaled(sum[:], roundUp*floats.Sum(sizes)/sizes[i], part[:])
		}
	}
	return [36]float64(geom.Turned(sum[:], geom.Identity))
}
