package picture

import "encoding/binary"

// decodeRVL reads a width, a height, and Wilson's run-length code. That is a count of holes, a count of other pixels,
// and each of those as a step from the last, over and over.
func decodeRVL(data []byte, c coding) (*Depth, error) {
	const sizeBytes = 8
	if len(data) < sizeBytes {
		return nil, errBrokenRVL
	}
	width, height := int(binary.LittleEndian.Uint32(data)), int(binary.LittleEndian.Uint32(data[4:]))
	if err := CheckSize(width, height); err != nil {
		return nil, err
	}
	d := &Depth{Width: width, Height: height, data: make([]byte, 2*width*height), step: 2 * width, coding: c}
	in := nibbles{words: data[sizeBytes:]}
	var last uint16
	for rest := d.data; len(rest) > 0; {
		holes := in.number()
		others := in.number()
		if in.broken || 2*(holes+others) > len(rest) {
			return nil, errBrokenRVL
		}
		rest = rest[2*holes:]
		for range others {
			// The lowest bit is the sign.
			step := in.number()
			last += uint16(step>>1 ^ -(step & 1))
			binary.LittleEndian.PutUint16(rest, last)
			rest = rest[2:]
		}
	}
	if in.broken {
		return nil, errBrokenRVL
	}
	return d, nil
}

var errBrokenRVL = header{kind: "rvl"}.broken()

// nibbles reads little-endian words of 32 bits, each from its top.
type nibbles struct {
	words  []byte
	word   uint32
	left   int
	broken bool
}

// number takes three bits from each nibble, the lowest first. The fourth bit says that more follow.
func (n *nibbles) number() (value int) {
	const mostBits = 30
	for shift := 0; shift < mostBits; shift += 3 {
		if n.left == 0 {
			if len(n.words) < 4 {
				break
			}
			n.word, n.left = binary.LittleEndian.Uint32(n.words), 8
			n.words = n.words[4:]
		}
		nibble := int(n.word >> 28)
		n.word <<= 4
		n.left--
		value |= nibble & 7 << shift
		if nibble < 8 {
			return value
		}
	}
	n.broken = true
	return 0
}
