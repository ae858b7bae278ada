package depth

import (
	"math"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

type term struct {
	// rows are over the mesh's pose, as the sensor has it. Their unit is the matches' own scatter.
	rows []float64
	// pose is that at which the matches were made, and distance is to the mesh's centre.
	pose     geom.Pose
	distance float64
	// mended is how far that is from the other cues' distance.
	mended float64
	// Of the surface in view, these shares met the depth image, and were seen through.
	seen, through float64
	// misfit is the scatter, over what is usual.
	misfit float64
}

func (*term) Cue() string { return Name }

func (s *search) termOf(m *matching) *term {
	// No mesh is as true as a good sensor, whose scatter may be nothing at all.
	deviation := math.Hypot(m.scatter, s.narrowest/reachInScatters)
	rows := make([]float64, 0, len(m.matches)*fitset.Width)
	for i := range m.matches {
		own := &m.matches[i]
		scale := math.Sqrt(m.weight(deviation) * own.trust)
		normal := geom.Scale(scale, own.normal)
		for _, x := range normal {
			rows = append(rows, x*own.place[0], x*own.place[1], x*own.place[2])
		}
		rows = append(rows, normal[0], normal[1], normal[2], scale*own.off-geom.Dot(normal, own.at))
	}
	distance := s.distanceAt(m.pose)
	return &term{
		rows: fitset.Triangle(rows, fitset.Width), pose: m.pose, distance: distance, mended: math.Abs(distance - s.distance),
		seen: m.trusted / m.inView, through: m.through / m.inView, misfit: deviation / s.usualScatter(),
	}
}
