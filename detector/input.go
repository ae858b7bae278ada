package detector

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/x448/float16"
	ort "github.com/yalue/onnxruntime_go"

	"slue/internal/ground/picture"
)

// An encoder makes a network's input from an image. The tensor is good until the next call.
type encoder func(Image) (ort.Value, error)

// fewestLevels is how many of a pixel's 256 values an integer input must keep apart.
const fewestLevels = 64

func newEncoder(in *inputSpec, element ort.TensorElementDataType) (encoder, error) {
	switch element {
	case ort.TensorElementDataTypeFloat:
		return encoderOf(in, element, func(x float64) float32 { return float32(x) }), nil
	case ort.TensorElementDataTypeDouble:
		return encoderOf(in, element, func(x float64) float64 { return x }), nil
	case ort.TensorElementDataTypeFloat16:
		return encoderOf(in, element, func(x float64) uint16 { return float16.Fromfloat32(float32(x)).Bits() }), nil
	case ort.TensorElementDataTypeUint8:
		return integerEncoder[uint8](in, element, 0, math.MaxUint8)
	case ort.TensorElementDataTypeInt8:
		return integerEncoder[int8](in, element, math.MinInt8, math.MaxInt8)
	case ort.TensorElementDataTypeInt32:
		return integerEncoder[int32](in, element, math.MinInt32, math.MaxInt32)
	case ort.TensorElementDataTypeInt64:
		return integerEncoder[int64](in, element, math.MinInt32, math.MaxInt32)
	}
	return nil, fmt.Errorf("the network takes %v, and must take float16, float32, float64, uint8, int8, int32 or int64", element)
}

// integerEncoder refuses a mean and std whose results the integers cannot hold: the network would see a blank.
func integerEncoder[T uint8 | int8 | int32 | int64](in *inputSpec, element ort.TensorElementDataType, least, most float64) (encoder, error) {
	for plane := range in.planes() {
		black, white := (0-in.Mean[plane])/in.Std[plane], (255-in.Mean[plane])/in.Std[plane]
		if white-black < fewestLevels || black < least-1 || white > most+1 {
			return nil, fmt.Errorf("the network takes integers (%T), but input.mean and input.std turn pixels into %.3g to %.3g; "+
				"for plain pixels, give a mean of %g and a std of 1", T(0), black, white, max(0, 255-most))
		}
	}
	return encoderOf(in, element, func(x float64) T { return T(max(least, min(most, math.Round(x)))) }), nil
}

func encoderOf[T any](in *inputSpec, element ort.TensorElementDataType, convert func(float64) T) encoder {
	var normalised [3][256]T
	for plane := range in.planes() {
		for value := range 256 {
			normalised[plane][value] = convert((float64(value) - in.Mean[plane]) / in.Std[plane])
		}
	}
	var values []T
	return func(img Image) (ort.Value, error) {
		count := img.Width * img.Height * in.planes()
		values = slices.Grow(values[:0], count)[:count]
		fill(values, img, in, &normalised)
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), count*int(unsafe.Sizeof(values[0])))
		return ort.NewCustomDataTensor(in.shape(img.Width, img.Height), bytes, element)
	}
}

func fill[T any](values []T, img Image, in *inputSpec, normalised *[3][256]T) {
	pixels, planes := img.Width*img.Height, in.planes()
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

func (in *inputSpec) shape(width, height int) ort.Shape {
	var shape ort.Shape
	for _, size := range imageShape(in.Layout, in.planes(), width, height) {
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
