package picture

// #cgo pkg-config: libavcodec libavutil
// #cgo LDFLAGS: -ldeflate
// #include <libavcodec/avcodec.h>
// #include <libdeflate.h>
import "C"

import (
	"encoding/binary"
	"hash/crc32"
	"unsafe"
)

// A plainLayout is a kind of PNG that is read without libpng.
type plainLayout struct {
	// mark is the header's bits, colours, compression, set of filters and interlacing.
	mark      string
	pixelSize int
	format    C.int
}

var (
	plainRGB    = plainLayout{"\x08\x02\x00\x00\x00", 3, C.AV_PIX_FMT_RGB24}
	plainGrey16 = plainLayout{"\x10\x00\x00\x00\x00", 2, C.AV_PIX_FMT_GRAY16BE}
)

func decodePlainPNG(data []byte, h header) (Image, bool) {
	pixels, ok := plainRGB.decode(data, h)
	return Image{h.width, h.height, pixels}, ok
}

// decode reads a flawless PNG in half the time that libpng takes. It leaves any other to libpng, to read or refuse.
//
// libdeflate is the fastest to inflate the rows, and FFmpeg to undo their filters. FFmpeg takes only whole files, so it
// is given one that holds the rows uncompressed. It would pass over flaws, so all checks come before it.
func (l plainLayout) decode(data []byte, h header) (pixels []byte, ok bool) {
	parts, ok := l.split(data)
	if !ok {
		return nil, false
	}
	// Each row starts with its filter's number.
	const lastFilter = 4
	rowSize := 1 + l.pixelSize*h.width
	rows := make([]byte, h.height*rowSize)
	if !inflate(rows, parts.deflated) {
		return nil, false
	}
	for y := range h.height {
		if rows[y*rowSize] > lastFilter {
			return nil, false
		}
	}

	packet := parts.storing(rows)
	if packet == nil {
		return nil, false
	}
	defer C.av_packet_free(&packet)
	// The rows have been copied, so the pixels can take their place.
	pixels = rows[:l.pixelSize*h.width*h.height]
	return pixels, l.unfilter(packet, h, pixels)
}

// A plainPNG is a file's first and last chunks, and the content of those between.
type plainPNG struct{ header, deflated, end []byte }

// split checks each chunk's checksum. Like withoutAncillary, it ignores those that say nothing of the colours.
func (l plainLayout) split(data []byte) (p plainPNG, ok bool) {
	const layoutAt = 16
	for name, chunk := range chunks(data) {
		switch {
		case !isIntact(chunk):
			return p, false
		case isAncillary(name):
		case name == "IHDR" && p.header == nil && hasMark(chunk, layoutAt, l.mark):
			p.header, p.deflated = chunk, make([]byte, 0, len(data))
		case name == "IDAT" && p.header != nil:
			p.deflated = append(p.deflated, chunk[8:len(chunk)-4]...)
		case name == "IEND":
			p.end = chunk
			return p, len(p.deflated) > 0
		default:
			return p, false
		}
	}
	return p, false
}

// inflate reports whether a zlib stream exactly fills a buffer, and agrees with its checksum.
func inflate(to, stream []byte) bool {
	inflater := C.libdeflate_alloc_decompressor()
	if inflater == nil {
		return false
	}
	defer C.libdeflate_free_decompressor(inflater)
	result := C.libdeflate_zlib_decompress(inflater, unsafe.Pointer(&stream[0]), C.size_t(len(stream)), unsafe.Pointer(&to[0]), C.size_t(len(to)), nil)
	return result == C.LIBDEFLATE_SUCCESS
}

// storing makes the same file with its rows uncompressed. It gives nil if memory is short.
func (p plainPNG) storing(rows []byte) *C.AVPacket {
	const noCompression = 0
	storer := C.libdeflate_alloc_compressor(noCompression)
	if storer == nil {
		return nil
	}
	defer C.libdeflate_free_compressor(storer)
	room := C.libdeflate_zlib_compress_bound(storer, C.size_t(len(rows)))
	packet := C.av_packet_alloc()
	if packet == nil || C.av_new_packet(packet, C.int(len(pngMark)+len(p.header)+chunkFraming+int(room)+len(p.end))) < 0 {
		C.av_packet_free(&packet)
		return nil
	}

	file := unsafe.Slice((*byte)(packet.data), packet.size)
	chunk := file[copy(file, pngMark+string(p.header)):]
	size := C.libdeflate_zlib_compress(storer, unsafe.Pointer(&rows[0]), C.size_t(len(rows)), unsafe.Pointer(&chunk[8]), room)
	binary.BigEndian.PutUint32(chunk, uint32(size))
	copy(chunk[4:], "IDAT")
	binary.BigEndian.PutUint32(chunk[8+size:], crc32.ChecksumIEEE(chunk[4:8+size]))
	copy(chunk[chunkFraming+size:], p.end)
	C.av_shrink_packet(packet, packet.size-C.int(room-size))
	return packet
}

// unfilter reports whether FFmpeg made an image of this size from the file. A build of it may lack the decoder.
func (l plainLayout) unfilter(file *C.AVPacket, h header, to []byte) bool {
	codec := C.avcodec_find_decoder(C.AV_CODEC_ID_PNG)
	decoder, frame := C.avcodec_alloc_context3(codec), C.av_frame_alloc()
	defer C.avcodec_free_context(&decoder)
	defer C.av_frame_free(&frame)
	if codec == nil || decoder == nil || frame == nil || C.avcodec_open2(decoder, codec, nil) < 0 {
		return false
	}
	if C.avcodec_send_packet(decoder, file) < 0 || C.avcodec_receive_frame(decoder, frame) < 0 {
		return false
	}
	if frame.format != l.format || int(frame.width) != h.width || int(frame.height) != h.height {
		return false
	}
	step, rowSize := int(frame.linesize[0]), l.pixelSize*h.width
	pixels := unsafe.Slice((*byte)(frame.data[0]), step*h.height)
	for y := range h.height {
		copy(to[y*rowSize:][:rowSize], pixels[y*step:])
	}
	return true
}
