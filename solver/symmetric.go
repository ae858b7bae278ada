package solver

import "slue/solver/internal/kernel"

// symmetric tells whether the pattern's products are its generators.
func (p *Pattern) symmetric() bool {
	if len(p.index) != p.generators {
		return false
	}
	for i, row := range p.index {
		for j, at := range row.At() {
			if at != p.index[j].At()[i] {
				return false
			}
		}
	}
	return true
}

// host takes over a moment block's Schur term, if the block's entries are the batch's products times its generators.
// That term is then inv(S) ⊗ Z over the same places as the batch's own, and is one more lane of its matrix product.
func (b *batch) host(m *momentBlock) {
	if m.hosted || b.count < 2 || !b.code.symmetric || b.pattern.generators != m.n {
		return
	}
	for i, row := range b.pattern.index {
		for j, at := range row.At() {
			if at != m.at.At()[packed(i, j)] {
				return
			}
		}
	}
	b.guest = m
	m.hosted = true
}

// addSymmetricSchur is addSchur for a symmetric pattern. Entries (e, f) and (f, e) of the matrix product then go to
// the same places, so they are summed first, and only half as many are scattered.
func (b *batch) addSymmetricSchur(h, q kernel.Matrix) {
	index := b.pattern.index
	rows := triangle(b.pattern.generators)
	lanes := b.count
	if b.guest != nil {
		b.seatGuest(q)
		lanes++
	}
	kernel.Mul(b.whole, q.Times(1), b.squares, rows, rows, lanes)
	for first := range index {
		for second := range first + 1 {
			row := packed(first, second)
			if row%kernel.Tile == 0 {
				kernel.AddTransposeStrip(b.chunk, b.whole, row, 0, row+kernel.Tile)
			}
			values := b.chunk.Row(row%kernel.Tile, triangle(first+1))
			values[row] /= 2
			clear(values[row+1:])
			kernel.ScatterSymmetric(h, index[first].First(first+1), index[second], halfIfSame(first, second), values)
		}
	}
}

// seatGuest puts the guest's two factors in the lane after the last block's.
func (b *batch) seatGuest(q kernel.Matrix) {
	g := b.guest
	for i := range g.n {
		copy(b.squares.From(b.count, triangle(i)).Data, g.inverse.Row(i, i+1))
		for j, z := range g.view(g.z).Row(i, i+1) {
			q.Data[packed(i, j)*q.Stride+b.count] = z
		}
	}
}
