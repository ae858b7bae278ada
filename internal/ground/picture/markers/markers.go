// Package markers draws and finds ArUco markers and AprilTags, and fits a camera to views of a plane, with OpenCV.
//
// gocv cannot serve here. Its ArUco is in a package that needs xfeatures2d, which Debian and Ubuntu leave out. Its
// calibration gives neither deviations nor each view's error, and views that fit no camera would end the process.
package markers

// #cgo CXXFLAGS: --std=c++11
// #cgo pkg-config: opencv4
// #include "opencv.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/picture"
)

// Dictionaries are the families' names, in the order of OpenCV's numbers for them.
var Dictionaries = []string{
	"4x4_50", "4x4_100", "4x4_250", "4x4_1000", "5x5_50", "5x5_100", "5x5_250", "5x5_1000",
	"6x6_50", "6x6_100", "6x6_250", "6x6_1000", "7x7_50", "7x7_100", "7x7_250", "7x7_1000",
	"aruco_original", "16h5", "25h9", "36h10", "36h11",
}

// Dictionary is a family of markers.
type Dictionary struct {
	Name string
	// Count is how many ids it has, and Cells is how many cells a side, with the black border.
	Count, Cells int

	number C.int
}

// Named takes one of Dictionaries.
func Named(name string) (Dictionary, error) {
	number := slices.Index(Dictionaries, name)
	var cells, count C.int
	if number >= 0 {
		cells = C.markers_describe(C.int(number), &count)
	}
	if cells <= 0 {
		return Dictionary{}, fmt.Errorf("OpenCV has no dictionary %q", name)
	}
	return Dictionary{Name: name, Count: int(count), Cells: int(cells), number: C.int(number)}, nil
}

// Draw gives a marker's cells by rows: zero for black.
func (d Dictionary) Draw(id int) ([]byte, error) {
	if id < 0 || id >= d.Count {
		return nil, fmt.Errorf("%s has no marker %d", d.Name, id)
	}
	cells := make([]byte, d.Cells*d.Cells)
	status := C.markers_draw(d.number, C.int(id), (*C.uchar)(&cells[0]), C.int(d.Cells))
	if status < 0 {
		return nil, fmt.Errorf("OpenCV failed to draw marker %d of %s", id, d.Name)
	}
	return cells, nil
}

// Marker is one that was found. Its corners run clockwise from its top left, as Draw gives it.
type Marker struct {
	ID      int
	Corners [4][2]float64
}

// Side is the mean length of its sides, in pixels.
func (m Marker) Side() (mean float64) {
	for i, from := range m.Corners {
		to := m.Corners[(i+1)%4]
		mean += math.Hypot(to[0]-from[0], to[1]-from[1]) / 4
	}
	return mean
}

// Detect finds the markers in an image.
func (d Dictionary) Detect(image picture.Image) ([]Marker, error) {
	const most = 1000
	if err := picture.CheckSize(image.Width, image.Height); err != nil {
		return nil, err
	}
	g := greyOf(image)
	ids, corners := make([]C.int, most), make([][4][2]C.float, most)
	count := C.markers_detect(d.number, (*C.uchar)(&g.values[0]), C.int(g.width), C.int(g.height), &ids[0], &corners[0][0][0], most)
	if count < 0 {
		return nil, errors.New("OpenCV failed to search the image for markers")
	}
	found := make([]Marker, count)
	for i := range found {
		found[i].ID = int(ids[i])
		for k, corner := range corners[i] {
			found[i].Corners[k] = [2]float64{float64(corner[0]), float64(corner[1])}
		}
		found[i] = g.sharpen(g.sharpen(found[i], d.Cells), d.Cells)
	}
	return found, nil
}
