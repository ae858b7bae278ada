package picture

/*
#cgo pkg-config: libdeflate
#include <stddef.h>
#include <stdint.h>

int slue_decode_png(const uint8_t *packed, size_t size, uint8_t *rgb, int width, int height);
*/
import "C"

import (
	"encoding/binary"
	"hash/crc32"
)

// decodePNG reads plain 8-bit RGB in a third of libpng's time, which would be more than the detector's. It fails on
// anything else, which is then OpenCV's to read or refuse.
func decodePNG(data []byte, width, height int) (Image, bool) {
	packed, ok := plainPNGPixels(data)
	if !ok {
		return Image{}, false
	}
	rgb := make([]byte, 3*width*height)
	ok = C.slue_decode_png((*C.uint8_t)(&packed[0]), C.size_t(len(packed)), (*C.uint8_t)(&rgb[0]), C.int(width), C.int(height)) != 0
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
