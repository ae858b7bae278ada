package picture

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"testing"
)

func chunkOf(name string, content []byte) []byte {
	named := append([]byte(name), content...)
	chunk := binary.BigEndian.AppendUint32(nil, uint32(len(content)))
	return binary.BigEndian.AppendUint32(append(chunk, named...), crc32.ChecksumIEEE(named))
}

// rgbPNG has these chunks between its header and its end.
func rgbPNG(h header, chunks ...[]byte) []byte {
	size := binary.BigEndian.AppendUint64(nil, uint64(h.width)<<32|uint64(h.height))
	return slices.Concat([]byte(pngMark), chunkOf("IHDR", append(size, 8, 2, 0, 0, 0)), slices.Concat(chunks...), chunkOf("IEND", nil))
}

// filteredRows are noise, each under any of the five filters.
func filteredRows(rng *rand.Rand, h header) (rows []byte) {
	for range h.height {
		rows = append(rows, byte(rng.IntN(5)))
		for range 3 * h.width {
			rows = append(rows, byte(rng.IntN(256)))
		}
	}
	return rows
}

func deflated(rows []byte) []byte {
	var stream bytes.Buffer
	w := zlib.NewWriter(&stream)
	_, _ = w.Write(rows)
	_ = w.Close()
	return stream.Bytes()
}

func TestAPlainPNGHasThePixelsThatOpenCVGives(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// The largest takes several of deflate's stored blocks.
	sizes := []header{{"png", 301, 160}}
	for width := 1; width <= 40; width++ {
		sizes = append(sizes, header{"png", width, 1 + rng.IntN(20)})
	}
	for _, h := range sizes {
		stream := deflated(filteredRows(rng, h))
		cut := rng.IntN(len(stream))
		file := rgbPNG(h, chunkOf("tRNS", make([]byte, 6)), chunkOf("IDAT", stream[:cut]), chunkOf("IDAT", stream[cut:]))
		want, err := decodeWithOpenCV(withoutAncillary(file), h, "bgr")
		if got, ok := decodePlainPNG(file, h); err != nil || !ok || !bytes.Equal(got.RGB, want.RGB) {
			t.Errorf("%v: it was taken: %t; OpenCV's error: %v", h, ok, err)
		}
	}
}

// A chunk's checksum says nothing of what was wrong before it was written.
func TestAPNGWithAFlawIsLeftToLibpng(t *testing.T) {
	h := header{"png", 9, 7}
	rowSize := 1 + 3*h.width
	rows := filteredRows(rand.New(rand.NewPCG(1, 3)), h)
	stream := deflated(rows)
	pixels := chunkOf("IDAT", stream)
	whole := rgbPNG(h, pixels)
	changed := func(data []byte, at int) []byte {
		data = slices.Clone(data)
		data[at] ^= 0x10
		return data
	}
	for flaw, c := range map[string]struct {
		file    []byte
		refused bool
	}{
		"a row too few":            {rgbPNG(h, chunkOf("IDAT", deflated(rows[rowSize:]))), true},
		"an unknown filter":        {rgbPNG(h, chunkOf("IDAT", deflated(changed(rows, 6*rowSize)))), true},
		"a stream that is cut":     {rgbPNG(h, chunkOf("IDAT", stream[:len(stream)/2])), true},
		"no pixels":                {rgbPNG(h), true},
		"no end":                   {whole[:len(whole)-chunkFraming], true},
		"a chunk's wrong checksum": {rgbPNG(h, changed(pixels, len(pixels)-1)), true},
		"an unknown chunk":         {rgbPNG(h, chunkOf("WHAT", nil), pixels), true},
		// Versions of libpng differ on these.
		"a row too many":              {rgbPNG(h, chunkOf("IDAT", deflated(slices.Concat(rows, rows[:rowSize])))), false},
		"the stream's wrong checksum": {rgbPNG(h, chunkOf("IDAT", changed(stream, len(stream)-1))), false},
	} {
		if _, ok := decodePlainPNG(c.file, h); ok {
			t.Errorf("%s went unnoticed", flaw)
		}
		stderrOf(t, func() {
			if _, err := Decompress("", c.file); c.refused && !errors.Is(err, ErrDamaged) {
				t.Errorf("%s gave %v", flaw, err)
			}
		})
	}
}
