package cv

// #include <stdlib.h>
// #include "opencv.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"unsafe"
)

// loadCodecs waits until they are needed. They bring over a hundred libraries, and plain JPEG and PNG need none.
var loadCodecs = sync.OnceValue(func() error {
	// The loader's message belongs to its thread.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if fault := C.slue_load_codecs(); fault != nil {
		return fmt.Errorf("cannot load OpenCV's image codecs: %s", C.GoString(fault))
	}
	return nil
})

// These are OpenCV's cv::ImreadModes.
const (
	ReadGrey     = 0
	ReadBGR      = 1
	ReadAnyDepth = 2
	ReadAsStored = 128
)

// Decode reads an image file. Its samples may have two bytes each, as Step then shows. A broken file gives no Data.
func Decode(file []byte, flags int) (Mat, error) {
	if err := loadCodecs(); err != nil || len(file) == 0 {
		return Mat{}, err
	}
	var width, height, channels C.int
	var size C.size_t
	samples := C.slue_decode((*C.uchar)(&file[0]), C.size_t(len(file)), C.int(flags), &width, &height, &channels, &size)
	if samples == nil {
		return Mat{}, nil
	}
	return Mat{int(width), int(height), int(channels), int(size) / int(height), taken(samples, size)}, nil
}

// EncodePNG takes RGB.
func EncodePNG(m Mat) ([]byte, error) {
	if err := loadCodecs(); err != nil {
		return nil, err
	}
	var size C.size_t
	encoded := C.slue_encode_png(m.c(), &size)
	if encoded == nil {
		return nil, errors.New("OpenCV could not encode the PNG")
	}
	return taken(encoded, size), nil
}

func taken(data unsafe.Pointer, size C.size_t) []byte {
	defer C.free(data)
	return C.GoBytes(data, C.int(size))
}
