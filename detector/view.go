package detector

import (
	"image"
	"math"

	"slue/internal/ground/picture"
)

// A view is a network's input, and where it lies in the frame.
type view struct {
	Image
	// origin is the frame position of the view's top left corner, and zoom is frame pixels per view pixel.
	origin, zoom [2]float64
}

// toFrame maps a view pixel to a frame pixel. A pixel's corner is half a pixel from its centre.
func (v view) toFrame(at [2]float64) [2]float64 {
	return [2]float64{v.origin[0] + (at[0]+0.5)*v.zoom[0], v.origin[1] + (at[1]+0.5)*v.zoom[1]}
}

// A window is a square round the object, in frame pixels.
type window struct {
	centre [2]float64
	side   float64
}

// wholeView shows the whole frame, padded with black to the right and below.
func wholeView(frame Image, in *inputSpec) (view, error) {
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
	return frameView(frame).resized(size, padded, method)
}

// frameView is the frame as it is.
func frameView(frame Image) view {
	return view{Image: frame, origin: [2]float64{-0.5, -0.5}, zoom: [2]float64{1, 1}}
}

// resized shows the same at another size, padded with black to the right and below.
func (v view) resized(size, padded image.Point, method picture.Interpolation) (view, error) {
	resized, err := picture.Resize(v.Image, size, padded, method)
	to := view{Image: resized, origin: v.origin}
	to.zoom = [2]float64{v.zoom[0] * float64(v.Width) / float64(size.X), v.zoom[1] * float64(v.Height) / float64(size.Y)}
	return to, err
}

// shortSide is at least a quarter of the long one: a sliver of a frame would otherwise be blown up without limit.
func shortSide(frame Image) float64 {
	return max(float64(min(frame.Width, frame.Height)), float64(max(frame.Width, frame.Height))/4)
}

func scaled(frame Image, scale float64) image.Point {
	return image.Pt(max(1, int(math.Round(scale*float64(frame.Width)))), max(1, int(math.Round(scale*float64(frame.Height)))))
}

func roundUp(size, multiple int) int { return (size + multiple - 1) / multiple * multiple }

// windowView shows a window, with black beyond the frame.
func windowView(frame Image, in *inputSpec, w window) (view, error) {
	zoom := w.side / float64(min(in.Width, in.Height))
	v := view{
		origin: [2]float64{w.centre[0] - zoom*float64(in.Width)/2, w.centre[1] - zoom*float64(in.Height)/2},
		zoom:   [2]float64{zoom, zoom},
	}
	// Sampling a large window directly would alias, so sample it finely and then average.
	fine := min(max(1, int(zoom+0.5)), 8)
	step := zoom / float64(fine)
	affine := [6]float64{step, 0, v.origin[0] + step/2, 0, step, v.origin[1] + step/2}
	size := image.Pt(in.Width, in.Height)
	var err error
	v.Image, err = picture.Sample(frame, size.Mul(fine), affine)
	if err == nil && fine > 1 {
		v.Image, err = picture.Resize(v.Image, size, size, picture.Area)
	}
	return v, err
}
