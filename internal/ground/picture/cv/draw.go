package cv

// #include <stdlib.h>
// #include "opencv.h"
import "C"

import (
	"image"
	"image/color"
	"unsafe"
)

// These draw on RGB. What OpenCV refuses to draw is left out.

func paint(c color.RGBA) C.slue_colour {
	return C.slue_colour{C.uchar(c.R), C.uchar(c.G), C.uchar(c.B)}
}

func flat(points ...image.Point) *C.int {
	var numbers []C.int
	for _, p := range points {
		numbers = append(numbers, C.int(p.X), C.int(p.Y))
	}
	return &numbers[0]
}

// Line joins two points.
func (m Mat) Line(from, to image.Point, colour color.RGBA, thickness int) {
	C.slue_line(m.c(), flat(from, to), paint(colour), C.int(thickness))
}

// Disc fills a circle.
func (m Mat) Disc(at image.Point, radius int, colour color.RGBA) {
	C.slue_disc(m.c(), C.int(at.X), C.int(at.Y), C.int(radius), paint(colour))
}

// Text writes ASCII, from the left end of its baseline.
func (m Mat) Text(words string, at image.Point, size float64, colour color.RGBA, thickness int) {
	text := C.CString(words)
	defer C.free(unsafe.Pointer(text))
	C.slue_text(m.c(), text, C.int(at.X), C.int(at.Y), C.double(size), paint(colour), C.int(thickness))
}

// Tint blends a colour into a polygon.
func (m Mat) Tint(polygon []image.Point, colour color.RGBA, opacity float64) {
	if len(polygon) >= 3 {
		C.slue_tint(m.c(), flat(polygon...), C.int(len(polygon)), paint(colour), C.double(opacity))
	}
}
