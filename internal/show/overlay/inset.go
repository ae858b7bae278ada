package overlay

import (
	"fmt"
	"math"

	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// fromAbove is an inset, since the bound is longest along the line of sight, which the image cannot show.
func (s scene) fromAbove(truth *uncertainty.Pose) {
	side := 130 * s.unit
	a := s.answer
	left, top := float64(s.image.Width)-side, float64(s.image.Height)-side
	half := math.Sqrt(max(a.Translation[0], a.Translation[8]))
	scale := 0.32 * side / half
	place := func(d []float64) pixel { return pixel{left + side/2 + scale*d[0], top + side/2 - scale*d[2]} }
	var outline []pixel
	for k := range 8 * directions {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / (8 * directions))
		outline = append(outline, place(support(a.Translation[:], []float64{cos, 0, sin})))
	}
	s.tint(rectangle(left, top, left+side, top+side), black, 0.7)
	s.tint(outline, s.boundColour(), 0.3)
	s.loop(outline, s.boundColour(), 1)
	s.dot(place(make([]float64, 3)), white, 2)
	if truth != nil {
		d := geom.Sub(truth.T, a.Centre.T)
		s.dot(place(d[:]), truthColour, 3)
	}
	bar, y := math.Pow(10, math.Floor(math.Log10(1.5*half))), top+side-9*s.unit
	s.line(pixel{left + 8*s.unit, y}, pixel{left + 8*s.unit + scale*bar, y}, white, 1)
	s.text(fmt.Sprintf("%.3g cm", 100*bar), pixel{left + 13*s.unit + scale*bar, y + 4*s.unit}, 0.36, white)
	s.text("position, from above", pixel{left + 5*s.unit, top + 13*s.unit}, 0.36, white)
}

// support is the point of an ellipsoid that is farthest in a direction.
func support(shape, direction []float64) []float64 {
	n := len(direction)
	e, length := make([]float64, n), 0.0
	for i, x := range shape {
		e[i/n] += x * direction[i%n]
		length += direction[i/n] * x * direction[i%n]
	}
	for i := range e {
		e[i] /= math.Sqrt(length)
	}
	return e
}
