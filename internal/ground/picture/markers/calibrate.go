package markers

// #include "opencv.h"
import "C"

import (
	"errors"

	"slue/internal/ground/geom"
)

// Point is a place on a plane, and its pixel.
type Point struct{ Place, Pixel [2]float64 }

// Lens is a camera that was fitted to views of a plane.
type Lens struct {
	// Values are fx, fy, cx, cy, k1, k2, p1 and p2. Their Deviations take the pixels' errors to be independent.
	Values, Deviations [8]float64
	// These have an entry for each view: its root mean square error in pixels, and the plane's normal.
	Errors  []float64
	Normals []geom.Vec
}

var errNoCamera = errors.New("OpenCV found no camera that fits")

// Calibrate needs four points in each view. A simple lens has no distortion but k1.
func Calibrate(views [][]Point, width, height int, simple bool) (Lens, error) {
	var points []float64
	var counts []C.int
	for _, view := range views {
		counts = append(counts, C.int(len(view)))
		for _, p := range view {
			points = append(points, p.Place[0], p.Place[1], p.Pixel[0], p.Pixel[1])
		}
	}
	if len(points) == 0 {
		return Lens{}, errNoCamera
	}
	var onlyK1 C.int
	if simple {
		onlyK1 = 1
	}
	l := Lens{Errors: make([]float64, len(views)), Normals: make([]geom.Vec, len(views))}
	var values, deviations [8]float64
	status := C.markers_calibrate((*C.double)(&points[0]), &counts[0], C.int(len(views)), C.int(width), C.int(height), onlyK1,
		(*C.double)(&values[0]), (*C.double)(&deviations[0]), (*C.double)(&l.Errors[0]), (*C.double)(&l.Normals[0][0]))
	if status < 0 || !geom.Finite(values[:]...) {
		return Lens{}, errNoCamera
	}
	l.Values, l.Deviations = values, deviations
	return l, nil
}
