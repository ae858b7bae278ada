package picture

import (
	"bytes"
	"cmp"
	"encoding/binary"
)

// A scan is the layout of a JPEG's coded picture, which has no checksum. But it must hold exactly so many MCUs, or
// patches, each a few blocks of 64 coefficients. Damage seldom keeps those counts, and a patch too many shifts all the
// picture after it. libjpeg notices only too few, and cannot tell spare patches from a webcam's padding.
type scan struct {
	mcus, mcusPerRestart int
	// blocks are those of one MCU.
	blocks []blockCodes
}

type blockCodes struct{ dc, ac *huffmanCode }

const (
	coefficients = 64
	firstRestart = 0xd0
)

// isWhole follows the codes in the data after the scan's header, without making pixels of them.
func (s scan) isWhole(data []byte) bool {
	perRestart := cmp.Or(s.mcusPerRestart, s.mcus)
	coded := make([]byte, 0, len(data)+readAhead)
	for interval, left := 0, s.mcus; ; interval++ {
		var marker byte
		coded, marker, data = upToMarker(coded[:0], data)
		if !s.holds(coded, min(left, perRestart)) {
			return false
		}
		left -= perRestart
		if left <= 0 {
			return true
		}
		if marker != firstRestart+byte(interval%8) {
			return false
		}
	}
}

// upToMarker appends the coded bytes before the next marker. Among them, 0xff is followed by a zero that is left out.
func upToMarker(coded, data []byte) (_ []byte, marker byte, rest []byte) {
	for {
		plain, after, _ := bytes.Cut(data, []byte{0xff})
		coded = append(coded, plain...)
		after = trimFill(after)
		if len(after) == 0 {
			return coded, 0, nil
		}
		if after[0] != 0 {
			return coded, after[0], after[1:]
		}
		coded, data = append(coded, 0xff), after[1:]
	}
}

func trimFill(data []byte) []byte {
	for len(data) > 0 && data[0] == 0xff {
		data = data[1:]
	}
	return data
}

// holds reports whether some bytes have so many MCUs, and then at most padding.
func (s scan) holds(coded []byte, mcus int) bool {
	r := blockReader{data: append(coded, make([]byte, readAhead)...), end: 8 * uint(len(coded))}
	for range mcus {
		for _, codes := range s.blocks {
			if !r.skip(codes) {
				return false
			}
		}
	}
	// Zeros would read as blocks.
	r.end = 8 * uint(len(bytes.TrimRight(coded, "\x00")))
	return !s.hasSpare(r)
}

// hasSpare tells blocks that should not be there from padding: they read right up to the last byte. Now and then
// junk does too, so more is asked if the picture seemed to end as it should.
func (s scan) hasSpare(r blockReader) bool {
	const leastBlocks, longestPadding = 4, 64 * 8
	endedWell := r.isFilled()
	if endedWell && s.mcusPerRestart > 0 && r.end < r.at+longestPadding {
		return false
	}
	for spare := 1; r.skip(s.blocks[(spare-1)%len(s.blocks)]); spare++ {
		if r.end-r.at < 8 && r.isFilled() {
			return !endedWell || spare >= leastBlocks && spare%len(s.blocks) == 0
		}
	}
	return false
}

// readAhead is more than the longest block's bytes, so that the end is checked once a block.
const readAhead = 4*coefficients + 8

// A blockReader counts in bits.
type blockReader struct {
	data    []byte
	at, end uint
}

// skip passes one block, and reports whether there was one.
func (r *blockReader) skip(codes blockCodes) bool {
	first := codes.dc.one(r.peek(r.at))
	at, passed := r.at+uint(first.bits), uint(first.coefficients)
	for passed < coefficients-mostInRun {
		// One read of the data serves two steps.
		window := r.peek(at)
		s := codes.ac.several(window)
		at += uint(s.bits)
		passed += uint(s.coefficients)
		if passed >= coefficients-mostInRun {
			break
		}
		s = codes.ac.several(window << (s.bits % 64))
		at += uint(s.bits)
		passed += uint(s.coefficients)
	}
	for passed < coefficients {
		s := codes.ac.one(r.peek(at))
		at += uint(s.bits)
		passed += uint(s.coefficients)
	}
	if at > r.end || passed > coefficients && passed < endOfBlock {
		return false
	}
	r.at = at
	return true
}

// peek starts with the next 57 bits or more.
func (r *blockReader) peek(at uint) uint64 {
	return binary.BigEndian.Uint64(r.data[at/8:at/8+8]) << (at % 8)
}

// isFilled is true if the rest of the byte is ones, as after a scan's last block.
func (r *blockReader) isFilled() bool {
	ones := byte(1)<<(-r.at%8) - 1
	return r.data[r.at/8]&ones == ones
}
