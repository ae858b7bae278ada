package picture

import (
	"bytes"
	"cmp"
	"io"

	"github.com/klauspost/compress/zlib"
)

// The tags that say where a TIFF's pixels lie, and how they are packed.
const (
	tagCompression, tagColours, tagBitOrder        = 259, 262, 266
	tagStripStarts, tagRowsPerStrip, tagStripSizes = 273, 278, 279
	tagPlanes, tagTileStarts, tagTileSizes         = 284, 324, 325
)

// mostUnpacked is twice the largest image, with four samples of 16 bits.
const mostUnpacked = 2 * 8 * MaxPixels

// unpacksTo reports, for each kind of compression, whether a strip gives exactly so many bytes.
var unpacksTo = map[int]func(strip []byte, size int) bool{5: lzwUnpacksTo, 8: zlibUnpacksTo, 32946: zlibUnpacksTo, 32773: runsUnpackTo}

// checkStrips finds the strips or tiles that are cut off, or unpack to the wrong size. OpenCV would take them as they come.
func (t tags) checkStrips(data []byte, h header) error {
	starts, sizes := t[tagStripStarts].all(data), t[tagStripSizes].all(data)
	width, rows := h.width, min(cmp.Or(t[tagRowsPerStrip].value, h.height), h.height)
	if t[tagTileWidth].value > 0 {
		starts, sizes = t[tagTileStarts].all(data), t[tagTileSizes].all(data)
		width, rows = t[tagTileWidth].value, t[tagTileHeight].value
	}
	const separate, subsampled, reversed = 2, 6, 2
	if t[tagPlanes].value != separate {
		width *= cmp.Or(t[tagSamples].value, 1)
	}
	rowBytes := (width*cmp.Or(t[tagBits].value, 1) + 7) / 8
	fits := unpacksTo[t[tagCompression].value]
	measurable := fits != nil && rows > 0 && t[tagColours].value != subsampled && t[tagBitOrder].value != reversed

	total := 0
	for i := range min(len(starts), len(sizes)) {
		if starts[i]+sizes[i] > len(data) {
			return Damage("the TIFF is cut short")
		}
		// Strips that overlap, or far too many, could take any time.
		total += sizes[i] + rows*rowBytes
		if total > len(data)+mostUnpacked {
			return h.broken()
		}
		if !measurable {
			continue
		}
		// A plane's last strip may be short, or filled up.
		perPlane := (h.height + rows - 1) / rows
		rowsLeft := h.height - i%perPlane*rows
		strip := data[starts[i]:][:sizes[i]]
		isShort := rowsLeft < rows && fits(strip, rowsLeft*rowBytes)
		if !isShort && !fits(strip, rows*rowBytes) {
			return Damage("the TIFF is damaged: part of its picture is lost or garbled")
		}
	}
	return nil
}

// zlibUnpacksTo also checks the checksum.
func zlibUnpacksTo(strip []byte, size int) bool {
	plain, err := zlib.NewReader(bytes.NewReader(strip))
	if err != nil {
		return false
	}
	got, err := io.Copy(io.Discard, io.LimitReader(plain, int64(size)+1))
	return err == nil && got == int64(size)
}

// runsUnpackTo reads PackBits, in which a count comes before so many bytes, or one byte to repeat.
func runsUnpackTo(strip []byte, size int) bool {
	const nothing = -128
	at := 0
	for size > 0 && at < len(strip) {
		count := int(int8(strip[at]))
		at++
		switch {
		case count >= 0:
			size -= count + 1
			at += count + 1
		case count != nothing:
			size -= 1 - count
			at++
		}
	}
	return size == 0 && at <= len(strip) && isPadding(strip[at:])
}

// lzwUnpacksTo follows only the lengths that the codes stand for, which is several times faster than unpacking.
func lzwUnpacksTo(strip []byte, size int) bool {
	const reset, end, firstFree, narrowest, widest = 256, 257, 258, 9, 12
	if isOldStyle := len(strip) > 1 && strip[0] == 0 && strip[1]&1 == 1; isOldStyle {
		return true
	}
	var lengths [1 << widest]uint16
	var window, inWindow uint
	width, free, last := uint(narrowest), uint(firstFree), uint16(0)
	for i, b := range strip {
		window, inWindow = window<<8|uint(b), inWindow+8
		if inWindow < width {
			continue
		}
		inWindow -= width
		code := window >> inWindow & (1<<width - 1)
		if code == reset {
			width, free, last = narrowest, firstFree, 0
			continue
		}
		if code == end || size <= 0 {
			// Some writers give the last code the wrong width.
			return size == 0 && (code == end || i+2 >= len(strip))
		}
		if last > 0 && free < 1<<widest {
			lengths[free] = last + 1
			free++
		}
		if code >= free {
			return false
		}
		last = max(lengths[code], 1)
		size -= int(last)
		if free+1 == 1<<width && width < widest {
			width++
		}
	}
	return size == 0
}

func isPadding(data []byte) bool { return len(bytes.TrimLeft(data, "\x00")) == 0 }
