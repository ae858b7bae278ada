package kernel

// ScatterSymmetric adds weight·V[a][b] to h[rows[a]][columns[b]], where values is the packed lower triangle of V.
func ScatterSymmetric(h Matrix, rows, columns []int32, weight float64, values []float64) {
	data := h.Data
	for a, row := range rows {
		across, down := data[int(row)*h.Stride:], data[columns[a]:]
		for b, x := range values[:a] {
			across[columns[b]] += weight * x
			down[int(rows[b])*h.Stride] += weight * x
		}
		across[columns[a]] += weight * values[a]
		values = values[a+1:]
	}
}
