package bags

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"

	"github.com/foxglove/mcap/go/mcap"
)

// The library's lexer cannot pass a large attachment, nor find its place again after damage. So records are cut out of
// the file here, and the library parses them.

// headSize is that of a record's opcode and length.
const headSize = 9

// maxChunk is the limit on a chunk, stored or unpacked. It is held whole, so as to be checked before any of it is used.
const maxChunk = 2 * MaxMessage

// A window looks ahead in a stream as far as it is asked to.
type window struct {
	stream io.Reader
	// ahead is the unread end of buffer, and at is where it starts in the stream.
	buffer, ahead []byte
	at            int64
	// err is what ended the stream.
	err error
}

const readSize = 1 << 16

// peek gives fewer bytes only at the end. They are valid until the next call.
func (w *window) peek(size int) []byte {
	for len(w.ahead) < size && w.err == nil {
		// A damaged length must not reserve memory that the file cannot fill.
		more := min(max(size-len(w.ahead), readSize), max(cap(w.buffer), readSize))
		if cap(w.ahead)-len(w.ahead) < more {
			w.buffer = slices.Grow(append(w.buffer[:0], w.ahead...), more)
			w.ahead = w.buffer
		}
		var n int
		n, w.err = w.stream.Read(w.ahead[len(w.ahead):][:more])
		w.ahead = w.ahead[:len(w.ahead)+n]
	}
	return w.ahead[:min(size, len(w.ahead))]
}

// skip reports whether there were so many bytes.
func (w *window) skip(size uint64) bool {
	for size > 0 {
		n := min(size, uint64(max(len(w.peek(1)), len(w.ahead))))
		if n == 0 {
			return false
		}
		w.ahead = w.ahead[n:]
		w.at += int64(n)
		size -= n
	}
	return true
}

// skipTo goes on to the next record that has this opcode and is accepted, and reports whether there is one.
func (w *window) skipTo(op mcap.OpCode, accept func(record []byte) bool) bool {
	for w.skip(1) {
		data := w.peek(headsReach)
		next := bytes.IndexByte(data, byte(op))
		if next < 0 {
			next = len(data)
		}
		if next == 0 && len(data) >= chunkHeadSize && isPlausible(data) && accept(data) {
			return true
		}
		w.skip(uint64(max(next-1, 0)))
	}
	return false
}

// headsReach is enough of a record for isPlausible.
const headsReach = 4096

// chunkHeadSize is that of a chunk before its records, if its compression has no name.
const chunkHeadSize = headSize + 40

func lengthOf(record []byte) uint64 { return binary.LittleEndian.Uint64(record[1:]) }

// isPlausible reports whether a record may start here, as far as the data goes. Most state their length twice.
func isPlausible(record []byte) bool {
	if len(record) < headSize {
		return true
	}
	const stamp, size, checksum, channel = 8, 8, 4, 2
	f := fields{data: record[headSize:]}
	switch op := mcap.OpCode(record[0]); op {
	case mcap.OpChunk:
		f.at = 2*stamp + size + checksum
		f.skipSized(4)
		f.skipSized(8)
	case mcap.OpMessageIndex:
		f.at = channel
		f.skipSized(4)
	case mcap.OpAttachment:
		f.at = 2 * stamp
		f.skipSized(4)
		f.skipSized(4)
		f.skipSized(8)
		f.at += checksum
	default:
		return op != mcap.OpReserved && lengthOf(record) <= maxChunk
	}
	return f.at == lengthOf(record) || f.cut && f.at < lengthOf(record) && f.at < headsReach/2
}

// fields walks over the start of a record.
type fields struct {
	data []byte
	at   uint64
	cut  bool
}

// skipSized passes a field that starts with its length, in so many bytes.
func (f *fields) skipSized(width uint64) {
	f.cut = f.cut || f.at+width > uint64(len(f.data))
	if !f.cut {
		var length [8]byte
		copy(length[:], f.data[f.at:][:width])
		f.at += width + min(binary.LittleEndian.Uint64(length[:]), 1<<62)
	}
}

// splitRecords gives a chunk's whole records, and what follows them.
func splitRecords(data []byte) (records [][]byte, rest []byte) {
	for len(data) >= headSize && mcap.OpCode(data[0]) != mcap.OpReserved && lengthOf(data) <= uint64(len(data)-headSize) {
		size := headSize + lengthOf(data)
		records, data = append(records, data[:size]), data[size:]
	}
	return records, data
}
