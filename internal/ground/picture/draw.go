package picture

import (
	"image"
	"image/color"

	"gocv.io/x/gocv"
)

// These draw on an image in place. They leave out what is beyond OpenCV's reach, or has no sensible size.

// broadest is the largest thickness, radius or size of text.
const broadest = 1000

// Line joins two points.
func Line(on Image, from, to image.Point, colour color.RGBA, thickness int) {
	if !canDraw(on, thickness, from, to) {
		return
	}
	m := share(on)
	defer m.Close()
	gocv.Line(&m.Mat, from, to, paint(colour), thickness)
}

// Disc fills a circle.
func Disc(on Image, at image.Point, radius int, colour color.RGBA) {
	const filled = -1
	if !canDraw(on, radius, at) {
		return
	}
	m := share(on)
	defer m.Close()
	gocv.Circle(&m.Mat, at, radius, paint(colour), filled)
}

// Text writes ASCII, from the left end of its baseline. Any other byte shows as a question mark.
func Text(on Image, words string, at image.Point, size float64, colour color.RGBA, thickness int) {
	if !canDraw(on, thickness, at) || !(size > 0 && size <= broadest) {
		return
	}
	m := share(on)
	defer m.Close()
	gocv.PutTextWithParams(&m.Mat, words, at, gocv.FontHersheySimplex, size, paint(colour), thickness, gocv.LineAA, false)
}

// Tint blends a colour into a polygon.
func Tint(on Image, polygon []image.Point, colour color.RGBA, opacity float64) {
	if len(polygon) < 3 || !canDraw(on, 1, polygon...) || !(opacity > 0 && opacity <= 1) {
		return
	}
	outlines := gocv.NewPointsVectorFromPoints([][]image.Point{polygon})
	defer outlines.Close()
	box := gocv.BoundingRect(outlines.At(0)).Intersect(bounds(on))
	if box.Empty() {
		return
	}
	m := share(on)
	defer m.Close()
	region := m.Region(box)
	defer region.Close()
	filled := region.Clone()
	defer filled.Close()
	gocv.FillPolyWithParams(&filled, outlines, paint(colour), gocv.Line8, 0, box.Min.Mul(-1))
	gocv.AddWeighted(filled, opacity, region, 1-opacity, 0, &region)
}

func canDraw(on Image, breadth int, points ...image.Point) bool {
	for _, p := range points {
		if !p.In(image.Rect(-reach, -reach, reach, reach)) {
			return false
		}
	}
	return Check(on) == nil && breadth >= 1 && breadth <= broadest
}

// paint swaps red and blue, since gocv takes every Mat for BGR.
func paint(c color.RGBA) color.RGBA { return color.RGBA{R: c.B, G: c.G, B: c.R} }
