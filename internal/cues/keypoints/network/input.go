package network

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/x448/float16"

	"slue/internal/ground/onnx"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

// An encoder makes a network's input from an image, in the buffer if that is large enough.
type encoder func(img Image, buffer []byte) []byte

// fewestValues is how many of a pixel's 256 values an integer input must keep apart.
const fewestValues = 64

func newEncoder(in *object.Input, element onnx.Element) (encoder, error) {
	switch element {
	case onnx.Float32:
		return encoderOf(in, func(x float64) float32 { return float32(x) }), nil
	case onnx.Float64:
		return encoderOf(in, func(x float64) float64 { return x }), nil
	case onnx.Float16:
		return encoderOf(in, func(x float64) uint16 { return float16.Fromfloat32(float32(x)).Bits() }), nil
	case onnx.Uint8:
		return integerEncoder[uint8](in, 0, math.MaxUint8)
	case onnx.Int8:
		return integerEncoder[int8](in, math.MinInt8, math.MaxInt8)
	case onnx.Int32:
		return integerEncoder[int32](in, math.MinInt32, math.MaxInt32)
	case onnx.Int64:
		return integerEncoder[int64](in, math.MinInt32, math.MaxInt32)
	}
	return nil, fmt.Errorf("the network takes %v, and must take float16, float32, float64, uint8, int8, int32 or int64", element)
}

// integerEncoder refuses a mean and std whose results the integers cannot hold: the network would see a blank.
func integerEncoder[T uint8 | int8 | int32 | int64](in *object.Input, least, most float64) (encoder, error) {
	for plane := range in.Planes() {
		black, white := (0-in.Mean[plane])/in.Std[plane], (255-in.Mean[plane])/in.Std[plane]
		if white-black < fewestValues || black < least-1 || white > most+1 {
			return nil, fmt.Errorf("the network takes integers (%T), but input.mean and input.std turn pixels into %.3g to %.3g; "+
				"for plain pixels, give a mean of %g and a std of 1", T(0), black, white, max(0, 255-most))
		}
	}
	return encoderOf(in, func(x float64) T { return T(max(least, min(most, math.Round(x)))) }), nil
}

func encoderOf[T any](in *object.Input, convert func(float64) T) encoder {
	var normalised [3][256]T
	for plane := range in.Planes() {
		for value := range 256 {
			normalised[plane][value] = convert((float64(value) - in.Mean[plane]) / in.Std[plane])
		}
	}
	return func(img Image, buffer []byte) []byte {
		count := img.Width * img.Height * in.Planes()
		size := count * int(unsafe.Sizeof(normalised[0][0]))
		buffer = slices.Grow(buffer[:0], size)[:size]
		fill(unsafe.Slice((*T)(unsafe.Pointer(&buffer[0])), count), img, in, &normalised)
		return buffer
	}
}

func fill[T any](values []T, img Image, in *object.Input, normalised *[3][256]T) {
	pixels, planes := img.Width*img.Height, in.Planes()
	if planes == 1 {
		for i := range values {
			values[i] = normalised[0][picture.Luminance(img.RGB[3*i:])]
		}
		return
	}
	first, last := 0, 2
	if in.Channels == "bgr" {
		first, last = last, first
	}
	step, planeStep := 1, pixels
	if in.Layout == "nhwc" {
		step, planeStep = planes, 1
	}
	for i := range pixels {
		pixel := img.RGB[3*i : 3*i+3]
		values[i*step] = normalised[0][pixel[first]]
		values[i*step+planeStep] = normalised[1][pixel[1]]
		values[i*step+2*planeStep] = normalised[2][pixel[last]]
	}
}

func inputShape(in *object.Input, width, height int) (shape []int64) {
	for _, size := range imageShape(in.Layout, in.Planes(), width, height) {
		shape = append(shape, int64(size))
	}
	return shape
}

func imageShape(layout string, planes, width, height int) []int {
	if layout == "nhwc" {
		return []int{1, height, width, planes}
	}
	return []int{1, planes, height, width}
}
