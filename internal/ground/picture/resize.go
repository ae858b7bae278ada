package picture

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"

	"gocv.io/x/gocv"

	"slue/internal/ground/geom"
)

// Interpolation is how Resize finds a pixel's colour.
type Interpolation gocv.InterpolationFlags

// Area averages, and so does not alias.
const (
	Linear = Interpolation(gocv.InterpolationLinear)
	Area   = Interpolation(gocv.InterpolationArea)
)

// reach is the largest side or coordinate that OpenCV is given. An image that is made may be larger than one that is read.
const reach = 1 << 15

func checkSides(size image.Point) error {
	if min(size.X, size.Y) < 1 || max(size.X, size.Y) > reach {
		return fmt.Errorf("an image cannot be %dx%d", size.X, size.Y)
	}
	return nil
}

// Resize shows an image at a size, in the top left corner of a black one of the padded size.
func Resize(from Image, size, padded image.Point, method Interpolation) (Image, error) {
	err := cmp.Or(checkSides(bounds(from).Max), checkBytes(from), checkSides(size), checkSides(padded))
	if err != nil {
		return Image{}, err
	}
	if size.X > padded.X || size.Y > padded.Y {
		return Image{}, fmt.Errorf("a %dx%d image cannot be padded to %dx%d", size.X, size.Y, padded.X, padded.Y)
	}
	to := Black(padded.X, padded.Y)
	source, target := share(from), share(to)
	defer source.Close()
	defer target.Close()
	corner := target.Region(image.Rectangle{Max: size})
	defer corner.Close()
	gocv.Resize(source.Mat, &corner, size, 0, 0, gocv.InterpolationFlags(method))
	return to, nil
}

// Sample gives each pixel of a new image the colour at its place under a 2×3 map, which is black beyond from.
func Sample(from Image, size image.Point, affine [6]float64) (Image, error) {
	if err := cmp.Or(Check(from), checkSides(size)); err != nil {
		return Image{}, err
	}
	if !geom.Finite(affine[:]...) {
		return Image{}, errors.New("the place to sample an image at is not finite")
	}
	to := Black(size.X, size.Y)
	// OpenCV works out places in fixed point, and in some versions those that are far off wrap round into the image.
	if misses([3]float64(affine[:3]), size, from.Width) || misses([3]float64(affine[3:]), size, from.Height) {
		return to, nil
	}
	matrix := gocv.NewMatWithSize(2, 3, gocv.MatTypeCV64F)
	defer matrix.Close()
	for i, value := range affine {
		matrix.SetDoubleAt(i/3, i%3, value)
	}
	source, target := share(from), share(to)
	defer source.Close()
	defer target.Close()
	gocv.WarpAffineWithParams(source.Mat, &target.Mat, matrix, size, gocv.InterpolationLinear|gocv.WarpInverseMap, gocv.BorderConstant, color.RGBA{})
	return to, nil
}

// misses tells whether one row of a map takes all of an image of this size to beyond a side's ends.
func misses(row [3]float64, size image.Point, side int) bool {
	const margin = 2 // pixels are blended with their neighbours
	across, down := row[0]*float64(size.X), row[1]*float64(size.Y)
	least := row[2] + min(across, 0) + min(down, 0)
	most := row[2] + max(across, 0) + max(down, 0)
	return most < -margin || least > float64(side)+margin
}

// Crop copies as much of a rectangle as lies within the image.
func Crop(from Image, part image.Rectangle) Image {
	part = part.Intersect(bounds(from))
	to := Image{part.Dx(), part.Dy(), make([]byte, 0, 3*part.Dx()*part.Dy())}
	for y := part.Min.Y; y < part.Max.Y; y++ {
		row := from.RGB[3*y*from.Width:]
		to.RGB = append(to.RGB, row[3*part.Min.X:3*part.Max.X]...)
	}
	return to
}
