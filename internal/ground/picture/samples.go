package picture

import "math/bits"

// samples gives a byte for each sample, without the rows' padding.
func (r Raw) samples(rows int, l layout) []byte {
	columns := r.Width * l.channels
	if r.Step == columns {
		return r.Data[:rows*columns]
	}
	shift := 0
	if l.depth == 2 {
		shift = r.usedBits(l.channels) - 8
	}
	samples := make([]byte, rows*columns)
	for row := range rows {
		from, to := r.Data[row*r.Step:], samples[row*columns:][:columns]
		if l.depth == 1 {
			copy(to, from)
			continue
		}
		for i := range to {
			to[i] = byte(r.wide(from, i) >> shift)
		}
	}
	return samples
}

func (r Raw) wide(row []byte, i int) uint16 {
	sample := uint16(row[2*i]) | uint16(row[2*i+1])<<8
	if r.BigEndian {
		return bits.ReverseBytes16(sample)
	}
	return sample
}

// usedBits is 8, 10 or 12 for a sensor that fills only the low bits of 16, and otherwise 16. Nothing states it, so it
// is the fewest that hold the frame. At worst that brightens a frame that was all but black, and it never clips one.
func (r Raw) usedBits(channels int) int {
	const alpha = 3
	var used, unlike uint16
	for row := range r.Height {
		from := r.Data[row*r.Step:]
		for i := range r.Width * channels {
			if channels > alpha && i&alpha == alpha {
				continue
			}
			sample := r.wide(from, i)
			used |= sample
			unlike |= sample ^ bits.ReverseBytes16(sample)
		}
		if used >= 1<<12 {
			return 16
		}
	}
	// Empty low bits, or a low byte that repeats the high one, show a dark frame that was widened to the full range.
	if used&3 == 0 || unlike == 0 {
		return 16
	}
	length := bits.Len16(used)
	return max(8, length+length%2)
}
