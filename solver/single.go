package solver

import "slue/solver/internal/kernel"

// A source is a product and a generator of a pattern.
type source struct{ product, generator int32 }

// sources lists, for each entry of y, the places in the pattern's index that point to it.
func (p *Pattern) sources() [][]source {
	var all [][]source
	for product, index := range p.index {
		for generator, at := range index.At() {
			for len(all) <= int(at) {
				all = append(all, nil)
			}
			all[at] = append(all[at], source{int32(product), int32(generator)})
		}
	}
	return all
}

// addSingleSchur is addSchur for one block, whose w·w' has rank one and so can be applied a side at a time.
func (b *batch) addSingleSchur(h, q kernel.Matrix) {
	index := b.pattern.index
	w := b.weights.Row(0, b.pattern.generators)
	for first := range index {
		line := b.lines.Row(first, b.lines.Stride)
		clear(line)
		for second, columns := range index {
			kernel.Scatter(line, columns, q.Data[packed(first, second)*q.Stride], w)
		}
	}
	// Each row of h is finished while it is in cache. The term is symmetric, so only its lower half is added.
	for row, sources := range b.code.sources {
		half := h.Row(row, row+1)
		for _, s := range sources {
			line := b.lines.Row(int(s.product), row+1)
			kernel.Axpy(half, w[s.generator], line)
			half[row] -= w[s.generator] * line[row] / 2
		}
	}
}
