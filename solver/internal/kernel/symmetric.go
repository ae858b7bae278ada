package kernel

// Cross sets dst to the first rows of the packed lower triangle of M + M', with its diagonal halved, where
// M = zj·si' + zi·sj'. The four vectors must be padded, and dst must have Tile entries to spare.
func Cross(dst, zi, zj, si, sj []float64, rows int) {
	last := Pad(rows) - 1
	_ = dst[rows*(rows+1)/2+Tile-1]
	_, _, _, _ = zi[last], zj[last], si[last], sj[last]
	if vector && x86 {
		crossVector(&dst[0], &zi[0], &zj[0], &si[0], &sj[0], rows)
		return
	}
	for k := range rows {
		a, b, c, d := zj[k], zi[k], sj[k], si[k]
		si, sj, zi, zj := si[:k], sj[:k], zi[:k], zj[:k]
		for l := range dst[:k] {
			dst[l] = a*si[l] + b*sj[l] + c*zi[l] + d*zj[l]
		}
		dst[k] = a*d + b*c
		dst = dst[k+1:]
	}
}

// AddTranspose sets the upper triangle of the n×n matrix dst to that of a + a'. It reads and writes their padding.
func AddTranspose(dst, a Matrix, n int) {
	size := Pad(n)
	// A band of columns at a time, so that the rows which are read downwards stay in cache.
	const band = 128
	for first := 0; first < size; first += band {
		last := min(first+band, size)
		for i := 0; i < last; i += Tile {
			AddTransposeStrip(dst.From(i, 0), a, i, max(i, first), last)
		}
	}
}

// AddTransposeStrip sets the first Tile rows of dst to those of a + a' from row i, over the columns from one
// multiple of Tile to a later one.
func AddTransposeStrip(dst, a Matrix, i, from, to int) {
	_ = dst.Row(Tile-1, to)
	_ = a.Row(i+Tile-1, to)
	_ = a.Row(to-1, i+Tile)
	if vector && x86 {
		mirrorVector(&dst.Data[from], dst.Stride, &a.Data[i*a.Stride+from], &a.Data[from*a.Stride+i], a.Stride, to-from)
		return
	}
	for r := range Tile {
		sum := dst.Row(r, to)
		row, column := a.Row(i+r, to), a.Data[i+r:]
		for j := from; j < to; j++ {
			sum[j] = row[j] + column[j*a.Stride]
		}
	}
}
