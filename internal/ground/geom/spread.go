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
