package picture

import (
	"image"

	"slue/internal/ground/picture/cv"
)

// Interpolation is how Resize finds a pixel's colour.
type Interpolation = cv.Interpolation

// Area averages, and so does not alias.
const (
	Linear = cv.Linear
	Area   = cv.Area
)

// Resize shows an image at a size, in the top left corner of a black one of the padded size.
func Resize(from Image, size, padded image.Point, method Interpolation) (Image, error) {
	to := Black(padded.X, padded.Y)
	return to, cv.Resize(mat(from), mat(to).Part(image.Rectangle{Max: size}), method)
}

// Sample gives each pixel of a new image the colour at its place under a 2×3 map, which is black beyond from.
func Sample(from Image, size image.Point, affine [6]float64) (Image, error) {
	to := Black(size.X, size.Y)
	return to, cv.Sample(mat(from), mat(to), affine)
}

// Crop copies as much of a rectangle as lies within the image.
func Crop(from Image, part image.Rectangle) Image {
	part = part.Intersect(image.Rect(0, 0, from.Width, from.Height))
	to := Image{part.Dx(), part.Dy(), make([]byte, 0, 3*part.Dx()*part.Dy())}
	for y := part.Min.Y; y < part.Max.Y; y++ {
		row := from.RGB[3*y*from.Width:]
		to.RGB = append(to.RGB, row[3*part.Min.X:3*part.Max.X]...)
	}
	return to
}
