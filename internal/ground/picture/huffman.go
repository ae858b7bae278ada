package picture

// A step is the bits that some of a JPEG's codes and their values take, and how many coefficients they stand for.
type step struct{ bits, coefficients uint8 }

// These counts end a block wherever they come: the first rightly, and the second as one that has too many.
const endOfBlock, noSuchCode = 2*coefficients + 1, coefficients + 1

func dcStep(symbol byte) step { return step{symbol & 15, 1} }

func acStep(symbol byte) step {
	zeros, size := symbol>>4, symbol&15
	if size == 0 && zeros != 15 {
		return step{0, endOfBlock}
	}
	return step{size, zeros + 1}
}

const (
	shortBits, longestCode = 11, 16
	// mostInRun is the most coefficients before a run's last code.
	mostInRun = 6
)

// A huffmanCode finds steps by the bits that they start with.
type huffmanCode struct {
	// short has one code in each step, and runs has all that fit. Both are zero where the code is longer.
	short, runs [1 << shortBits]step
	// long goes by 16 bits, from firstLong on.
	long      []step
	firstLong int
}

// newHuffmanCode takes a table that libjpeg has checked: how many codes have each length, and their symbols in order.
func newHuffmanCode(counts, symbols []byte, stepOf func(symbol byte) step) *huffmanCode {
	h := &huffmanCode{}
	short := h.short[:0]
	for length := 1; length <= longestCode; length++ {
		for _, symbol := range symbols[:counts[length]] {
			s := stepOf(symbol)
			s.bits += uint8(length)
			if length <= shortBits {
				short = appendCopies(short, s, 1<<(shortBits-length))
			} else {
				h.long = appendCopies(h.long, s, 1<<(longestCode-length))
			}
		}
		symbols = symbols[counts[length]:]
	}
	h.firstLong = len(short) << (longestCode - shortBits)
	for start := range short {
		h.runs[start] = h.runAt(start)
	}
	return h
}

func appendCopies(steps []step, s step, count int) []step {
	for range count {
		steps = append(steps, s)
	}
	return steps
}

func (h *huffmanCode) runAt(start int) step {
	run := h.short[start]
	for run.bits < shortBits && run.coefficients <= mostInRun {
		next := h.short[start<<run.bits%len(h.short)]
		if next.bits == 0 || run.bits+next.bits > shortBits {
			break
		}
		run = step{run.bits + next.bits, run.coefficients + next.coefficients}
	}
	return run
}

// one is the step of the code that the window starts with.
func (h *huffmanCode) one(window uint64) step { return h.find(&h.short, window) }

// several may take in later codes too, so the block must have room for more than mostInRun coefficients.
func (h *huffmanCode) several(window uint64) step { return h.find(&h.runs, window) }

func (h *huffmanCode) find(table *[1 << shortBits]step, window uint64) step {
	if s := table[window>>(64-shortBits)]; s.bits != 0 {
		return s
	}
	if i := int(window>>(64-longestCode)) - h.firstLong; i < len(h.long) {
		return h.long[i]
	}
	return step{0, noSuchCode}
}
