// Package picture turns every image encoding into 8-bit RGB.
//
// An OpenCV assertion ends the process, so every size is checked in Go first.
package picture

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"runtime"

	"gocv.io/x/gocv"
)

// The limits on an image. 8K video is within them.
const (
	MaxPixels = 36_000_000
	MaxSide   = 16384
)

// Image is 8-bit RGB, with no padding between rows.
type Image struct {
	Width, Height int
	RGB           []byte
}

// CheckSize refuses an empty image, and one beyond the limits.
func CheckSize(width, height int) error {
	if width <= 0 || height <= 0 {
		return fmt.Errorf("the image is empty: %dx%d", width, height)
	}
	if width > MaxSide || height > MaxSide || width*height > MaxPixels {
		return fmt.Errorf("the image is %dx%d, beyond the limit of 36 megapixels and %d a side", width, height, MaxSide)
	}
	return nil
}

// Apply runs an OpenCV operation that reads the image and writes another.
func Apply(from Image, operation func(src gocv.Mat, dst *gocv.Mat)) (Image, error) {
	if err := CheckSize(from.Width, from.Height); err != nil {
		return Image{}, err
	}
	if len(from.RGB) != 3*from.Width*from.Height {
		return Image{}, fmt.Errorf("a %dx%d image has %d bytes", from.Width, from.Height, len(from.RGB))
	}
	return apply(from.RGB, from.Height, from.Width, gocv.MatTypeCV8UC3, operation)
}

func apply(data []byte, rows, columns int, kind gocv.MatType, operation func(src gocv.Mat, dst *gocv.Mat)) (Image, error) {
	// The Mat only borrows the bytes.
	var pinner runtime.Pinner
	pinner.Pin(&data[0])
	defer pinner.Unpin()
	src, err := gocv.NewMatFromBytes(rows, columns, kind, data)
	if err != nil {
		return Image{}, err
	}
	defer src.Close()
	dst := gocv.NewMat()
	defer dst.Close()
	operation(src, &dst)
	return fromMat(dst)
}

func fromMat(m gocv.Mat) (Image, error) {
	if m.Empty() || m.Type() != gocv.MatTypeCV8UC3 {
		return Image{}, errors.New("OpenCV gave no colour image")
	}
	return Image{m.Cols(), m.Rows(), m.ToBytes()}, nil
}

// Standard copies an image for the standard library's encoders.
func Standard(from Image) *image.RGBA {
	to := image.NewRGBA(image.Rect(0, 0, from.Width, from.Height))
	for i := range from.Width * from.Height {
		copy(to.Pix[4*i:], from.RGB[3*i:3*i+3])
		to.Pix[4*i+3] = 255
	}
	return to
}

// Luminance is the grey of the first pixel of some RGB.
func Luminance(rgb []byte) byte {
	return byte((299*int(rgb[0]) + 587*int(rgb[1]) + 114*int(rgb[2]) + 500) / 1000)
}

// PNG encodes an image, several times faster than the standard library does.
func PNG(from Image) (encoded []byte, err error) {
	_, applyErr := Apply(from, func(src gocv.Mat, bgr *gocv.Mat) {
		gocv.CvtColor(src, bgr, gocv.ColorBGRToRGB)
		var buffer *gocv.NativeByteBuffer
		if buffer, err = gocv.IMEncode(gocv.PNGFileExt, *bgr); err == nil {
			encoded = bytes.Clone(buffer.GetBytes())
			buffer.Close()
		}
	})
	return encoded, errors.Join(applyErr, err)
}
