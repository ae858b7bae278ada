package picture

/*
#cgo pkg-config: libdeflate
#include <libdeflate.h>
#include <stdint.h>

static int inflate_exactly(const void *from, size_t size, void *to, size_t wanted) {
	struct libdeflate_decompressor *d = libdeflate_alloc_decompressor();
	int ok = d && libdeflate_zlib_decompress(d, from, size, to, wanted, NULL) == LIBDEFLATE_SUCCESS;
	libdeflate_free_decompressor(d);
	return ok;
}

// paeth is whichever of the three is nearest to left + up - corner, in Fabian Giesen's form, which needs no branches.
static inline int paeth(int left, int up, int corner) {
	int low = left < up ? left : up, high = left < up ? up : left, pivot = 3 * corner - left - up;
	int unlessHigh = high <= pivot ? low : corner;
	return pivot <= low ? high : unlessHigh;
}

static inline void unfilter_row(int filter, const uint8_t *from, uint8_t *to, const uint8_t *above, int width) {
	int left[3] = {0}, corner[3] = {0};
	for (int x = 0; x < 3 * width; x += 3) {
#pragma GCC unroll 3
		for (int c = 0; c < 3; c++) {
			int up = above[x + c];
			int guess = filter == 4 ? paeth(left[c], up, corner[c]) : filter == 3 ? (left[c] + up) / 2 : filter == 2 ? up : filter == 1 ? left[c] : 0;
			to[x + c] = left[c] = (from[x + c] + guess) & 255;
			corner[c] = up;
		}
	}
}

// unfilter undoes the five filters of the PNG standard. The commonest get loops of their own.
static int unfilter(const uint8_t *from, uint8_t *to, const uint8_t *above, int width, int height) {
	for (int y = 0; y < height; y++, above = to, to += 3 * width, from += 3 * width) {
		int filter = *from++;
		if (filter > 4) return 0;
		if (filter == 4) unfilter_row(4, from, to, above, width);
		else if (filter == 1) unfilter_row(1, from, to, above, width);
		else unfilter_row(filter, from, to, above, width);
	}
	return 1;
}
*/
import "C"

import (
	"encoding/binary"
	"hash/crc32"
	"unsafe"
)

// decodePNG reads plain 8-bit RGB in a third of libpng's time, which would be more than the detector's. It fails on
// anything else, which is then OpenCV's to read or refuse.
func decodePNG(data []byte, width, height int) (Image, bool) {
	packed, ok := plainPNGPixels(data)
	if !ok {
		return Image{}, false
	}
	size := 3 * width * height
	filtered, rgb, black := make([]byte, size+height), make([]byte, size), make([]byte, 3*width)
	ok = C.inflate_exactly(unsafe.Pointer(&packed[0]), C.size_t(len(packed)), unsafe.Pointer(&filtered[0]), C.size_t(size+height)) != 0 &&
		C.unfilter((*C.uint8_t)(&filtered[0]), (*C.uint8_t)(&rgb[0]), (*C.uint8_t)(&black[0]), C.int(width), C.int(height)) != 0
	return Image{width, height, rgb}, ok
}

// plainPNGPixels joins the compressed pixels of a whole, undamaged PNG of 8-bit RGB that is not interlaced.
func plainPNGPixels(data []byte) (packed []byte, ok bool) {
	const signature, framing, plainAt, plain = 8, 12, 24, "\x08\x02\x00\x00\x00"
	if !hasMark(data, signature+4, "IHDR") || !hasMark(data, plainAt, plain) {
		return nil, false
	}
	packed = make([]byte, 0, len(data))
	// A chunk is a length, a name, the content and a checksum.
	for rest := data[signature:]; len(rest) >= framing; {
		length := int(binary.BigEndian.Uint32(rest))
		if length > len(rest)-framing || crc32.ChecksumIEEE(rest[4:8+length]) != binary.BigEndian.Uint32(rest[8+length:]) {
			break
		}
		switch string(rest[4:8]) {
		case "IDAT":
			packed = append(packed, rest[8:8+length]...)
		case "IEND":
			return packed, len(packed) > 0
		}
		rest = rest[framing+length:]
	}
	return nil, false
}
