package learn

import (
	"gonum.org/v1/gonum/floats"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/object"
)

// tableSide is fine enough that a line between two entries strays by far less than a keypoint does.
const tableSide = 17

// A sighting is a label relative to the pinhole, and the lens round it as a table. So the trainer knows no lens model.
type sighting struct {
	R geom.Mat `json:"R"`
	T geom.Vec `json:"t"`
	// Across and Down are values of x/z and y/z. Pixels has the image's for each pair, with Down changing fastest.
	Across []float64    `json:"across"`
	Down   []float64    `json:"down"`
	Pixels [][2]float64 `json:"pixels"`
}

// sightingOf fails if part of the object is behind the camera, or beyond what the lens model covers.
func sightingOf(o *object.Object, lens *camera.Camera, truth geom.Pose) (sighting, bool) {
	s := sighting{R: truth.R, T: geom.Sub(truth.T, lens.Origin)}
	var across, down []float64
	for _, vertex := range o.Mesh.Vertices {
		x := geom.Transform(geom.Pose{R: s.R, T: s.T}, vertex)
		if !(x[2] > 0) {
			return s, false
		}
		across = append(across, x[0]/x[2])
		down = append(down, x[1]/x[2])
	}
	s.Across, s.Down = stepsOver(across), stepsOver(down)
	for _, x := range s.Across {
		for _, y := range s.Down {
			pixel, ok := lens.Distort(geom.Project(lens.K, geom.Vec{x, y, 1}))
			if !ok || !geom.Finite(pixel[:]...) {
				return s, false
			}
			s.Pixels = append(s.Pixels, pixel)
		}
	}
	return s, true
}

// stepsOver has a margin, so that they rise even for a flat object that is seen edge on.
func stepsOver(values []float64) []float64 {
	const margin = 0.002
	return floats.Span(make([]float64, tableSide), floats.Min(values)-margin, floats.Max(values)+margin)
}
