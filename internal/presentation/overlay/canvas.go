package overlay

import (
	"image"
	"image/color"
	"math"

	"gocv.io/x/gocv"
)

type pixel = [2]float64

// canvas draws on an RGB image. Its unit is 1 on a 480-row image, so drawings look alike at any resolution.
type canvas struct {
	mat  *gocv.Mat
	unit float64
}

// paint swaps red and blue, since gocv takes every Mat for BGR.
func paint(red, green, blue uint8) color.RGBA { return color.RGBA{R: blue, G: green, B: red} }

func whole(at pixel) image.Point {
	const far = 30000 // OpenCV's fixed-point drawing overflows beyond 16 bits
	return image.Pt(int(math.Round(max(-far, min(far, at[0])))), int(math.Round(max(-far, min(far, at[1])))))
}

func (c canvas) line(from, to pixel, colour color.RGBA, weight float64) {
	gocv.Line(c.mat, whole(from), whole(to), colour, max(1, int(math.Round(weight*c.unit))))
}

func (c canvas) loop(points []pixel, colour color.RGBA, weight float64) {
	for i, at := range points {
		c.line(at, points[(i+1)%len(points)], colour, weight)
	}
}

func (c canvas) dot(at pixel, colour color.RGBA, radius float64) {
	gocv.Circle(c.mat, whole(at), max(1, int(radius*c.unit)), colour, -1)
}

func (c canvas) text(words string, at pixel, size float64, colour color.RGBA) {
	gocv.PutTextWithParams(c.mat, words, whole(at), gocv.FontHersheySimplex, size*c.unit, colour, max(1, int(c.unit)), gocv.LineAA, false)
}

// tint blends a colour into a polygon.
func (c canvas) tint(polygon []pixel, colour color.RGBA, opacity float64) {
	if len(polygon) < 3 {
		return
	}
	corners, bounds := make([]image.Point, len(polygon)), image.Rectangle{}
	for i, at := range polygon {
		corners[i] = whole(at)
		bounds = bounds.Union(image.Rectangle{corners[i], corners[i].Add(image.Pt(1, 1))})
	}
	if bounds = bounds.Intersect(image.Rect(0, 0, c.mat.Cols(), c.mat.Rows())); bounds.Empty() {
		return
	}
	for i := range corners {
		corners[i] = corners[i].Sub(bounds.Min)
	}
	region := c.mat.Region(bounds)
	defer region.Close()
	filled := region.Clone()
	defer filled.Close()
	// NewPointsVectorFromPoints leaks its C arrays, so the outline is built a point at a time.
	outline, outlines := gocv.NewPointVector(), gocv.NewPointsVector()
	defer outline.Close()
	defer outlines.Close()
	for _, corner := range corners {
		outline.Append(corner)
	}
	outlines.Append(outline)
	gocv.FillPoly(&filled, outlines, colour)
	gocv.AddWeighted(filled, opacity, region, 1-opacity, 0, &region)
}

func rectangle(left, top, right, bottom float64) []pixel {
	return []pixel{{left, top}, {right, top}, {right, bottom}, {left, bottom}}
}
