// Package cv is the few calls of OpenCV's core and imgproc that we use.
//
// A general binding would link all of OpenCV: over 250 libraries, which take longer to load than fifty frames take to
// bound. It would also copy each result, and end the process on an assertion, which here is an error.
package cv

// #cgo CXXFLAGS: --std=c++17
// #cgo pkg-config: opencv4
// #cgo LDFLAGS: -ldl
// #include "opencv.h"
import "C"

import (
	"errors"
	"image"
)

// Mat is 8-bit samples in Go's memory. Step is the bytes from one row to the next.
type Mat struct {
	Width, Height, Channels, Step int
	Data                          []byte
}

// Packed has no padding between its rows.
func Packed(width, height, channels int, data []byte) Mat {
	return Mat{width, height, channels, width * channels, data}
}

// Part shares a rectangle that lies within the Mat.
func (m Mat) Part(r image.Rectangle) Mat {
	return Mat{r.Dx(), r.Dy(), m.Channels, m.Step, m.Data[r.Min.Y*m.Step+r.Min.X*m.Channels:]}
}

// c panics rather than let OpenCV past the end of the data.
func (m Mat) c() C.slue_mat {
	data := m.Data[:(m.Height-1)*m.Step+m.Width*m.Channels]
	return C.slue_mat{(*C.uchar)(&data[0]), C.int(m.Width), C.int(m.Height), C.int(m.Channels), C.int(m.Step)}
}

func check(done C.int) error {
	if done == 0 {
		return errors.New("OpenCV refused the image")
	}
	return nil
}

// Conversion is one of OpenCV's cv::ColorConversionCodes.
type Conversion int

// These give RGB. A Bayer pattern is named by its first two rows, as in ROS.
const (
	FromRGBA      Conversion = 1
	FromBGRA      Conversion = 3
	FromBGR       Conversion = 4
	FromGrey      Conversion = 8
	FromBayerBGGR Conversion = 46
	FromBayerGBRG Conversion = 47
	FromBayerRGGB Conversion = 48
	FromBayerGRBG Conversion = 49
	FromNV12      Conversion = 90
	FromNV21      Conversion = 92
	FromUYVY      Conversion = 107
	FromYUYV      Conversion = 115
)

// Convert fills to with the colours of from.
func Convert(from, to Mat, code Conversion) error {
	return check(C.slue_convert(from.c(), to.c(), C.int(code)))
}

// Interpolation is one of OpenCV's cv::InterpolationFlags.
type Interpolation int

// Area averages, and so does not alias.
const (
	Linear Interpolation = 1
	Area   Interpolation = 3
)

// Resize fills to with all of from.
func Resize(from, to Mat, method Interpolation) error {
	return check(C.slue_resize(from.c(), to.c(), C.int(method)))
}

// Sample gives each pixel of to the colour at its image under a 2×3 map, which is black beyond from.
func Sample(from, to Mat, affine [6]float64) error {
	return check(C.slue_sample(from.c(), to.c(), (*C.double)(&affine[0])))
}
