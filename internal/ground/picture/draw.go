package picture

import (
	"image"
	"image/color"
)

// Line joins two points.
func Line(on Image, from, to image.Point, colour color.RGBA, thickness int) {
	mat(on).Line(from, to, colour, thickness)
}

// Disc fills a circle.
func Disc(on Image, at image.Point, radius int, colour color.RGBA) {
	mat(on).Disc(at, radius, colour)
}

// Text writes ASCII, from the left end of its baseline.
func Text(on Image, words string, at image.Point, size float64, colour color.RGBA, thickness int) {
	mat(on).Text(words, at, size, colour, thickness)
}

// Tint blends a colour into a polygon.
func Tint(on Image, polygon []image.Point, colour color.RGBA, opacity float64) {
	mat(on).Tint(polygon, colour, opacity)
}
