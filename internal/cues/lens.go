package cues

import (
	"slue/camera"
	"slue/internal/ground/geom"
)

// PixelOf is where a lens shows a point that is relative to its pinhole, unless that is out of its sight.
func PixelOf(lens *camera.Camera, point geom.Vec) (pixel [2]float64, shown bool) {
	pixel, ok := lens.Distort(geom.Project(lens.K, point))
	return pixel, ok && point[2] > 0
}
