package solver

import "slue/solver/internal/kernel"

// arena hands out zeroed memory that the next problem reuses.
type arena struct {
	block []float64
	used  int
}

func (a *arena) reset() {
	if a.used > len(a.block) {
		a.block = make([]float64, a.used)
	}
	a.used = 0
}

func (a *arena) vector(n int) []float64 {
	start := a.used
	a.used += padLanes(n)
	if a.used > len(a.block) {
		return make([]float64, n)
	}
	v := a.block[start : start+n : start+n]
	clear(v)
	return v
}

// matrix pads both dimensions as the kernels need.
func (a *arena) matrix(rows, columns int) kernel.Matrix {
	return kernel.Matrix{Data: a.vector(kernel.Pad(rows) * kernel.Pad(columns)), Stride: kernel.Pad(columns)}
}

func padLanes(n int) int { return (n + kernel.LaneGroup - 1) &^ (kernel.LaneGroup - 1) }

// fill doubles what it has written, since copying is vectorised and a loop is not.
func fill(values []float64, value float64) {
	for done := copy(values, []float64{value}); done < len(values); done *= 2 {
		copy(values[done:], values[:done])
	}
}
