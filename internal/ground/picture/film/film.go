// Package film reads and writes video files, with FFmpeg's libraries, which give each frame's time and the film's turn.
package film

// #cgo pkg-config: libavformat libavcodec libavutil libswscale
// #include "libav.h"
// #include "listen.h"
import "C"

import (
	"errors"
	"sync"
	"unsafe"
)

// silence leaves it to our errors to say what is wrong with a film.
var silence = sync.OnceFunc(func() { C.film_listen() })

// check turns a negative result into its error.
func check(code C.int) error {
	if code >= 0 {
		return nil
	}
	var text [128]C.char
	C.av_strerror(code, &text[0], C.size_t(len(text)))
	return errors.New(C.GoString(&text[0]))
}

// fileURL keeps a name with a colon from being taken for a protocol. The caller frees it.
func fileURL(path string) *C.char { return C.CString("file:" + path) }

func dictionary(options map[string]string) (d *C.AVDictionary) {
	for key, value := range options {
		k, v := C.CString(key), C.CString(value)
		C.av_dict_set(&d, k, v, 0)
		C.free(unsafe.Pointer(k))
		C.free(unsafe.Pointer(v))
	}
	return d
}

// allocate gives a frame a new buffer, whose rows are padded as the converter's vector code needs.
func allocate(frame *C.AVFrame, format C.int, width, height int) error {
	C.av_frame_unref(frame)
	frame.format = format
	frame.width, frame.height = C.int(width), C.int(height)
	return check(C.av_frame_get_buffer(frame, 64))
}

// row is one row of an RGB frame.
func row(frame *C.AVFrame, y int) []byte {
	start := unsafe.Add(unsafe.Pointer(frame.data[0]), y*int(frame.linesize[0]))
	return unsafe.Slice((*byte)(start), 3*int(frame.width))
}
