// Package picture turns every image encoding into 8-bit RGB, and resizes and draws on that.
//
// It is the only user of gocv, under which an assertion in OpenCV ends the process. So each function checks its
// arguments in Go first, and no Mat outlives the function that made it.
package picture

import (
	"fmt"
	"image"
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

// Check refuses an image whose size is beyond the limits, or is not that of its bytes.
func Check(i Image) error {
	if err := CheckSize(i.Width, i.Height); err != nil {
		return err
	}
	return checkBytes(i)
}

func checkBytes(i Image) error {
	if len(i.RGB) != 3*i.Width*i.Height {
		return fmt.Errorf("a %dx%d image has %d bytes", i.Width, i.Height, len(i.RGB))
	}
	return nil
}

// Black is a new image.
func Black(width, height int) Image { return Image{width, height, make([]byte, 3*width*height)} }

func bounds(i Image) image.Rectangle { return image.Rect(0, 0, i.Width, i.Height) }

// Standard copies an image for the standard library's encoders.
func Standard(from Image) *image.RGBA {
	to := image.NewRGBA(bounds(from))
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
