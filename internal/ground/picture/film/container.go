package film

import (
	"encoding/binary"
	"io"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const matroskaMark = "\x1a\x45\xdf\xa3"

var (
	suffixes = strings.Fields(".mp4 .m4v .mov .mkv .webm .avi .ts .mts .m2ts .mpg .mpeg .flv .wmv .ivf .y4m .h264 .264 .h265 .265 .hevc .mjpeg .mjpg")
	// The last two start a bare stream of H.264 or HEVC, and one of them also MPEG's program stream.
	firstBytes = []string{matroskaMark, "FLV\x01", "DKIF", "YUV4MPEG2", "\x00\x00\x01", "\x00\x00\x00\x01"}
)

// Is tells a film by its first bytes, or else by its name.
func Is(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := headAt(file, 0)
	named := slices.Contains(suffixes, strings.ToLower(filepath.Ext(path)))
	marked := slices.ContainsFunc(firstBytes, func(mark string) bool { return strings.HasPrefix(string(head[:]), mark) })
	return named || marked || string(head[4:8]) == "ftyp" || string(head[8:12]) == "AVI " || isTransportStream(file)
}

// A transport stream is packets of one size, which all start with one byte.
const transportSize, transportMark = 188, 0x47

func isTransportStream(file io.ReaderAt) bool {
	const enough = 4
	for i := range uint64(enough) {
		if headAt(file, i*transportSize)[0] != transportMark {
			return false
		}
	}
	return true
}

// headAt is zero beyond the file's end.
func headAt(file io.ReaderAt, offset uint64) (head [16]byte) {
	_, _ = file.ReadAt(head[:], int64(offset))
	return head
}

// isCut reports whether a file ends inside one of its outermost parts. The libraries take a cut for an ordinary end.
func isCut(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return false
	}
	if isTransportStream(file) {
		return info.Size()%transportSize != 0
	}
	partSize := boxSize
	switch head := headAt(file, 0); string(head[:4]) {
	case "RIFF":
		partSize = chunkSize
	case matroskaMark:
		partSize = elementSize
	}
	end := uint64(info.Size())
	for at := uint64(0); at < end; {
		size := partSize(headAt(file, at))
		if size == 0 {
			return false
		}
		if size > end-at {
			return true
		}
		at += size
	}
	return false
}

// lacksIndex reports whether an MP4 or MOV has frames and no index, as it does until its recorder closes it.
func lacksIndex(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	hasFrames := false
	for at := uint64(0); ; {
		head := headAt(file, at)
		if string(head[4:8]) == "moov" {
			return false
		}
		hasFrames = hasFrames || string(head[4:8]) == "mdat"
		next := at + boxSize(head)
		if next <= at {
			return hasFrames
		}
		at = next
	}
}

// These give the size of a part from its head, and zero if it states none or is no part.

func boxSize(head [16]byte) uint64 {
	if !slices.Contains([]string{"ftyp", "moov", "mdat", "moof", "free", "wide", "skip", "uuid", "sidx"}, string(head[4:8])) {
		return 0
	}
	if size := binary.BigEndian.Uint32(head[:]); size != 1 {
		return uint64(size)
	}
	return binary.BigEndian.Uint64(head[8:])
}

func chunkSize(head [16]byte) uint64 {
	size := binary.LittleEndian.Uint32(head[4:])
	if string(head[:4]) != "RIFF" || size == 1<<32-1 {
		return 0
	}
	return 8 + uint64(size)
}

func elementSize(head [16]byte) uint64 {
	const segmentMark = "\x18\x53\x80\x67"
	length := bits.LeadingZeros8(head[4]) + 1
	if mark := string(head[:4]); mark != matroskaMark && mark != segmentMark || length > 8 {
		return 0
	}
	unknown := uint64(1)<<(7*length) - 1
	size := binary.BigEndian.Uint64(head[4:]) >> (8 * (8 - length)) & unknown
	if size == unknown {
		return 0
	}
	return 4 + uint64(length) + size
}
