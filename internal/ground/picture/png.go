package picture

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"iter"

	"gocv.io/x/gocv"
)

const (
	pngMark = "\x89PNG\r\n\x1a\n"
	// A chunk is a length, a name, the content and a checksum. All but the content take four bytes each.
	chunkFraming = 12
)

// PNG encodes an image, several times faster than the standard library does.
func PNG(from Image) ([]byte, error) {
	if err := Check(from); err != nil {
		return nil, err
	}
	rgb, bgr := share(from), gocv.NewMat()
	defer rgb.Close()
	defer bgr.Close()
	gocv.CvtColor(rgb.Mat, &bgr, gocv.ColorBGRToRGB)
	encoded, err := gocv.IMEncode(gocv.PNGFileExt, bgr)
	if err != nil {
		return nil, err
	}
	defer encoded.Close()
	return bytes.Clone(encoded.GetBytes()), nil
}

// chunks gives each whole chunk of a PNG, with its name.
func chunks(data []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		rest := data[len(pngMark):]
		for len(rest) >= chunkFraming {
			size := chunkFraming + int(binary.BigEndian.Uint32(rest))
			if size > len(rest) || !yield(string(rest[4:8]), rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

// withoutAncillary drops the chunks that say nothing of the stored colours. libpng would warn on standard error of
// each one that it dislikes, such as a common colour profile, and do so for every frame. A damaged chunk stays, since
// its name may be what is wrong.
func withoutAncillary(data []byte) []byte {
	kept := append(make([]byte, 0, len(data)), pngMark...)
	for name, chunk := range chunks(data) {
		if !isAncillary(name) || !isIntact(chunk) {
			kept = append(kept, chunk...)
		}
	}
	return kept
}

func isAncillary(name string) bool {
	const lowerCase = 0x20
	return name[0]&lowerCase != 0
}

func isIntact(chunk []byte) bool {
	end := len(chunk) - 4
	return crc32.ChecksumIEEE(chunk[4:end]) == binary.BigEndian.Uint32(chunk[end:])
}
