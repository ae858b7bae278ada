package network

import (
	"image"
	"math"

	"slue/internal/ground/picture"
	"slue/internal/object"
)

// A crop is a network's input, and where it lies in the frame.
type crop struct {
	Image
	// origin is the frame position of the crop's top left corner, and zoom is frame pixels per crop pixel.
	origin, zoom [2]float64
}

// toFrame maps a crop pixel to a frame pixel. A pixel's corner is half a pixel from its centre.
func (c crop) toFrame(at [2]float64) [2]float64 {
	return [2]float64{c.origin[0] + (at[0]+0.5)*c.zoom[0], c.origin[1] + (at[1]+0.5)*c.zoom[1]}
}

// A window is a square round the object, in frame pixels.
type window struct {
	centre [2]float64
	side   float64
}

// wholeCrop shows the whole frame, padded with black to the right and below.
func wholeCrop(frame Image, in *object.Input) (crop, error) {
	size, padded := image.Pt(in.Width, in.Height), image.Pt(in.Width, in.Height)
	switch in.Resize {
	case "fit":
		size = scaled(frame, float64(in.ShortSide)/shortSide(frame))
		padded = image.Pt(roundUp(size.X, in.Multiple), roundUp(size.Y, in.Multiple))
	case "letterbox":
		size = scaled(frame, min(float64(in.Width)/float64(frame.Width), float64(in.Height)/float64(frame.Height)))
	}
	method := picture.Area
	if size.X > frame.Width || size.Y > frame.Height {
		method = picture.Linear
	}
	return frameCrop(frame).resized(size, padded, method)
}

// frameCrop is the frame as it is.
func frameCrop(frame Image) crop {
	return crop{Image: frame, origin: [2]float64{-0.5, -0.5}, zoom: [2]float64{1, 1}}
}

// resized shows the same at another size, padded with black to the right and below.
func (c crop) resized(size, padded image.Point, method picture.Interpolation) (crop, error) {
	resized, err := picture.Resize(c.Image, size, padded, method)
	to := crop{Image: resized, origin: c.origin}
	to.zoom = [2]float64{c.zoom[0] * float64(c.Width) / float64(size.X), c.zoom[1] * float64(c.Height) / float64(size.Y)}
	return to, err
}

// A frame that is more oblong than this is scaled by its long side: a sliver would otherwise be blown up without limit.
const mostOblong = 4

func shortSide(frame Image) float64 {
	return max(float64(min(frame.Width, frame.Height)), float64(max(frame.Width, frame.Height))/mostOblong)
}

func scaled(frame Image, scale float64) image.Point {
	return image.Pt(max(1, int(math.Round(scale*float64(frame.Width)))), max(1, int(math.Round(scale*float64(frame.Height)))))
}

func roundUp(size, multiple int) int { return (size + multiple - 1) / multiple * multiple }

// windowCrop shows a window, with black beyond the frame.
func windowCrop(frame Image, in *object.Input, w window) (crop, error) {
	zoom := w.side / float64(min(in.Width, in.Height))
	c := crop{
		origin: [2]float64{w.centre[0] - zoom*float64(in.Width)/2, w.centre[1] - zoom*float64(in.Height)/2},
		zoom:   [2]float64{zoom, zoom},
	}
	// Sampling a large window directly would alias, so sample it finely and then average.
	fine := min(max(1, int(zoom+0.5)), 8)
	step := zoom / float64(fine)
	affine := [6]float64{step, 0, c.origin[0] + step/2, 0, step, c.origin[1] + step/2}
	size := image.Pt(in.Width, in.Height)
	var err error
	c.Image, err = picture.Sample(frame, size.Mul(fine), affine)
	if err == nil && fine > 1 {
		c.Image, err = picture.Resize(c.Image, size, size, picture.Area)
	}
	return c, err
}
