package film

// #include "libav.h"
import "C"

import (
	"fmt"
	"unsafe"

	"slue/internal/ground/picture"
)

// A converter turns decoded frames into RGB.
type converter struct {
	rgb    *C.AVFrame
	scaler *C.struct_SwsContext
}

func (c *converter) close() {
	C.sws_freeContext(c.scaler)
	C.av_frame_free(&c.rgb)
}

func (c *converter) convert(from *C.AVFrame) (picture.Image, error) {
	width, height := int(from.width), int(from.height)
	if err := picture.CheckSize(width, height); err != nil {
		return picture.Image{}, err
	}
	if bigEndian := from.format == C.AV_PIX_FMT_GRAY16BE; bigEndian || from.format == C.AV_PIX_FMT_GRAY16LE {
		// As in an image, a sensor may fill only the low bits.
		samples := make([]byte, 0, 2*width*height)
		for y := range height {
			start := unsafe.Add(unsafe.Pointer(from.data[0]), y*int(from.linesize[0]))
			samples = append(samples, unsafe.Slice((*byte)(start), 2*width)...)
		}
		return picture.Raw{Encoding: "mono16", Width: width, Height: height, Step: 2 * width, BigEndian: bigEndian, Data: samples}.Decode()
	}
	if c.rgb.width != from.width || c.rgb.height != from.height {
		if err := allocate(c.rgb, C.AV_PIX_FMT_RGB24, width, height); err != nil {
			return picture.Image{}, err
		}
	}
	if err := check(C.film_convert(&c.scaler, from, c.rgb)); err != nil {
		return picture.Image{}, fmt.Errorf("the film's pixel format cannot be converted: %w", err)
	}
	image := picture.Image{Width: width, Height: height, RGB: make([]byte, 0, 3*width*height)}
	for y := range height {
		image.RGB = append(image.RGB, row(c.rgb, y)...)
	}
	return image, nil
}
