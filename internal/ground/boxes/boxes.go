// Package boxes is the plain geometry of keypoints that each have a box or a disc. A radius of +Inf marks a missing
// keypoint.
package boxes

import (
	"math"
	"slices"
)

// Weights are the reciprocals of the radii, as PnP takes them. A missing keypoint's is zero.
func Weights(radii []float64) []float64 {
	weights := make([]float64, len(radii))
	for i, radius := range radii {
		weights[i] = 1 / radius
	}
	return weights
}

// SharePixel reports whether some pixel is in every box, or every disc. An object far enough away along that pixel's
// ray then fits them all.
func SharePixel(pixels [][2]float64, radii []float64, discs bool) bool {
	var present []disc
	for i, radius := range radii {
		if !math.IsInf(radius, 1) {
			present = append(present, disc{pixels[i], radius})
		}
	}
	for axis := range 2 {
		low, high := math.Inf(-1), math.Inf(1)
		for _, d := range present {
			low = max(low, d.centre[axis]-d.radius)
			high = min(high, d.centre[axis]+d.radius)
		}
		if low > high {
			return false
		}
	}
	return !discs || len(present) == 0 || discsMeet(present)
}

type disc struct {
	centre [2]float64
	radius float64
}

// discsMeet tries each centre and each crossing of two rims: a common part is a whole disc, or has such a corner.
func discsMeet(all []disc) bool {
	const rounding = 1 + 1e-9
	inAll := func(at [2]float64) bool {
		return !slices.ContainsFunc(all, func(d disc) bool {
			return math.Hypot(at[0]-d.centre[0], at[1]-d.centre[1]) > rounding*d.radius
		})
	}
	for i, a := range all {
		if inAll(a.centre) {
			return true
		}
		for _, b := range all[:i] {
			if slices.ContainsFunc(crossings(a, b), inAll) {
				return true
			}
		}
	}
	return false
}

func crossings(a, b disc) [][2]float64 {
	u, v := b.centre[0]-a.centre[0], b.centre[1]-a.centre[1]
	apart := math.Hypot(u, v)
	if apart == 0 {
		return nil
	}
	// Both are in units of the distance between the centres. Rims that do not cross give a point between them.
	along := (1 + (a.radius*a.radius-b.radius*b.radius)/(apart*apart)) / 2
	aside := math.Sqrt(max(0, a.radius*a.radius/(apart*apart)-along*along))
	return [][2]float64{
		{a.centre[0] + along*u - aside*v, a.centre[1] + along*v + aside*u},
		{a.centre[0] + along*u + aside*v, a.centre[1] + along*v - aside*u},
	}
}
