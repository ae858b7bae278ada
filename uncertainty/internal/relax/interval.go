package relax

import (
	"math"

	"slue/internal/ground/geom"
)

// epsilon is twice the unit roundoff, so that it also covers the rounding of the radii themselves.
const epsilon = 0x1p-52

// interval is a real number that is known to lie within radius of value.
type interval struct{ value, radius float64 }

func exact(x float64) interval { return interval{value: x} }

func (a interval) times(b interval) interval {
	v := a.value * b.value
	return interval{v, (math.Abs(a.value)+a.radius)*b.radius + math.Abs(b.value)*a.radius + epsilon*math.Abs(v)}
}

func (a interval) plus(b interval) interval {
	v := a.value + b.value
	return interval{v, a.radius + b.radius + epsilon*math.Abs(v)}
}

// addScaled adds s·x to sum.
func addScaled(sum []interval, s interval, x []interval) {
	if s == (interval{}) {
		return
	}
	// This is times and plus, with the two roundings bounded together.
	sum = sum[:len(x)]
	size := math.Abs(s.value) + s.radius
	spread := s.radius + epsilon*math.Abs(s.value)
	if vector && len(x) > 0 {
		addScaledVector(&sum[0], &x[0], len(x), s.value, size, spread)
		return
	}
	for i, b := range x {
		v := sum[i].value + s.value*b.value
		sum[i] = interval{v, sum[i].radius + size*b.radius + spread*math.Abs(b.value) + epsilon*math.Abs(v)}
	}
}

// orthogonal encloses an exactly orthogonal matrix near m: its polar factor, which is within |m'm - I| of it.
func orthogonal(m []float64) []interval {
	n := geom.Side(m)
	defect := 0.0
	for i := range n {
		row := 0.0
		for j := range n {
			var sum interval
			if i == j {
				sum = exact(-1)
			}
			for k := range n {
				sum = sum.plus(exact(m[k*n+i]).times(exact(m[k*n+j])))
			}
			row += math.Abs(sum.value) + sum.radius
		}
		defect = max(defect, row)
	}
	enclosure := make([]interval, len(m))
	for i, x := range m {
		enclosure[i] = interval{x, defect}
	}
	return enclosure
}

// definite reports whether every symmetric matrix within the packed n×n intervals is positive definite.
//
// It scales the diagonal to 1, lowers it by each row's radii and by more than Cholesky's backward error of
// n(n+1) roundoffs (Higham, "Accuracy and Stability of Numerical Algorithms", section 10.1), and factorises.
func definite(m []interval, n int) bool {
	var small [20]float64
	work := small[:]
	if len(m)+n > len(work) {
		work = make([]float64, len(m)+n)
	}
	scale, factor := work[:n], work[n:]
	for i := range scale {
		scale[i] = 1 / math.Sqrt(m[packed(i, i)].value)
	}
	for i := range n {
		margin := float64((n+2)*(n+2)) * epsilon
		for j := range n {
			margin += m[packed(i, j)].radius * scale[i] * scale[j]
		}
		row := factor[triangle(i):][:i+1]
		for j := range row {
			above := factor[triangle(j):][:j+1]
			rest := m[packed(i, j)].value * scale[i] * scale[j]
			for k, x := range above[:j] {
				rest -= row[k] * x
			}
			switch {
			case j < i:
				row[j] = rest / above[j]
			case rest > margin:
				row[j] = math.Sqrt(rest - margin)
			default:
				return false
			}
		}
	}
	return true
}

func triangle(n int) int { return n * (n + 1) / 2 }

func packed(i, j int) int { return triangle(max(i, j)) + min(i, j) }
