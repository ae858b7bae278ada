package picture

// #cgo CXXFLAGS: --std=c++11
// #cgo pkg-config: opencv4
// void picture_stop_threads(void);
import "C"

import (
	"runtime"
	"sync"

	"gocv.io/x/gocv"
)

// Frames are spread over the cores already, and OpenCV's own threads would spin between them.
var stopThreads = sync.OnceFunc(func() { C.picture_stop_threads() })

// sharedMat is a Mat on Go's memory, so that no frame is copied. OpenCV keeps the address until Close.
// It writes there only if the Mat has the size and type of the result.
type sharedMat struct {
	gocv.Mat
	pin runtime.Pinner
}

var matTypes = [...]gocv.MatType{1: gocv.MatTypeCV8UC1, 2: gocv.MatTypeCV8UC2, 3: gocv.MatTypeCV8UC3, 4: gocv.MatTypeCV8UC4}

// shareSamples takes packed rows of bytes. It panics on too few or none, rather than let OpenCV past their end.
func shareSamples(samples []byte, width, height, channels int) *sharedMat {
	stopThreads()
	_ = samples[width*height*channels-1]
	m := new(sharedMat)
	m.pin.Pin(&samples[0])
	m.Mat, _ = gocv.NewMatFromBytes(height, width, matTypes[channels], samples) // it refuses only an empty slice
	return m
}

func share(i Image) *sharedMat { return shareSamples(i.RGB, i.Width, i.Height, 3) }

func (m *sharedMat) Close() {
	_ = m.Mat.Close()
	m.pin.Unpin()
}
