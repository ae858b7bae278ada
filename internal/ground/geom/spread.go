package geom

import (
	"math"
	"slices"
)

// Median is the middle value, or the upper of the two middle ones. There must be at least one.
func Median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// Angle is that between two directions.
func Angle(a, b Vec) float64 { return math.Atan2(Norm(Cross(a, b)), Dot(a, b)) }

// Span is the widest angle between some directions, but for the widest fiftieth of the pairs, so that a stray one does not count.
func Span(directions []Vec) float64 {
	const mostCompared = 200
	step := len(directions)/mostCompared + 1
	angles := []float64{0}
	for i := 0; i < len(directions); i += step {
		for j := 0; j < i; j += step {
			angles = append(angles, Angle(directions[i], directions[j]))
		}
	}
	slices.Sort(angles)
	return angles[len(angles)*49/50]
}

// BoxRound is the least box along the axes that holds some points, of which there must be one.
func BoxRound(points []Vec) (centre, sides Vec) {
	low, high := points[0], points[0]
	for _, point := range points {
		for i, x := range point {
			low[i], high[i] = min(low[i], x), max(high[i], x)
		}
	}
	return Scale(0.5, Add(low, high)), Sub(high, low)
}
