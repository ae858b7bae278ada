package kernel

// Index is a list of rows or columns, checked once so that the kernels need not.
type Index struct {
	at      []int32
	largest int
}

// NewIndex takes positions that are not negative.
func NewIndex(positions []int) Index {
	x := Index{at: make([]int32, 0, len(positions))}
	for _, at := range positions {
		if at < 0 {
			panic("kernel: negative index")
		}
		x.at = append(x.at, int32(at))
		x.largest = max(x.largest, at)
	}
	return x
}

// At is the positions, which must not be changed.
func (x Index) At() []int32 { return x.at }

// First is the first n positions.
func (x Index) First(n int) Index { return Index{x.at[:n], x.largest} }

// Scatter adds weight·values[a] to sum[index[a]], for as many values as there are.
func Scatter(sum []float64, index Index, weight float64, values []float64) {
	at := index.at[:len(values)]
	if vector && x86 && len(at) > 0 {
		_ = sum[index.largest]
		spreadVector(&sum[0], &at[0], len(at), weight, &values[0])
		return
	}
	for a, x := range values {
		sum[at[a]] += weight * x
	}
}

// ScatterSymmetric adds weight·V[a][b] to h[rows[a]][columns[b]], where values is the packed lower triangle of V.
func ScatterSymmetric(h Matrix, rows, columns Index, weight float64, values []float64) {
	n := len(rows.at)
	_ = h.Data[rows.largest*h.Stride+columns.largest]
	_ = columns.at[n-1]
	_ = values[n*(n+1)/2-1]
	if vector {
		scatterVector(&h.Data[0], h.Stride, &rows.at[0], &columns.at[0], n, weight, &values[0])
		return
	}
	for a, row := range rows.at {
		across, down := h.Data[int(row)*h.Stride:], h.Data[columns.at[a]:]
		for b, x := range values[:a] {
			across[columns.at[b]] += weight * x
			down[int(rows.at[b])*h.Stride] += weight * x
		}
		across[columns.at[a]] += weight * values[a]
		values = values[a+1:]
	}
}
