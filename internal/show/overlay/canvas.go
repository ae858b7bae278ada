package overlay

import (
	"image"
	"image/color"
	"math"

	"slue/internal/ground/picture"
)

type pixel = [2]float64

// canvas draws on an RGB image. Its unit is 1 on a 480-row image, so drawings look alike at any resolution.
type canvas struct {
	image picture.Image
	unit  float64
}

func paint(red, green, blue uint8) color.RGBA { return color.RGBA{R: red, G: green, B: blue} }

func whole(at pixel) image.Point {
	const far = 30000 // OpenCV's fixed-point drawing overflows beyond 16 bits
	return image.Pt(int(math.Round(max(-far, min(far, at[0])))), int(math.Round(max(-far, min(far, at[1])))))
}

func (c canvas) line(from, to pixel, colour color.RGBA, weight float64) {
	picture.Line(c.image, whole(from), whole(to), colour, max(1, int(math.Round(weight*c.unit))))
}

func (c canvas) loop(points []pixel, colour color.RGBA, weight float64) {
	for i, at := range points {
		c.line(at, points[(i+1)%len(points)], colour, weight)
	}
}

func (c canvas) dot(at pixel, colour color.RGBA, radius float64) {
	picture.Disc(c.image, whole(at), max(1, int(radius*c.unit)), colour)
}

func (c canvas) text(words string, at pixel, size float64, colour color.RGBA) {
	picture.Text(c.image, words, whole(at), size*c.unit, colour, max(1, int(c.unit)))
}

// tint blends a colour into a polygon.
func (c canvas) tint(polygon []pixel, colour color.RGBA, opacity float64) {
	var corners []image.Point
	for _, at := range polygon {
		corners = append(corners, whole(at))
	}
	picture.Tint(c.image, corners, colour, opacity)
}

func rectangle(left, top, right, bottom float64) []pixel {
	return []pixel{{left, top}, {right, top}, {right, bottom}, {left, bottom}}
}
