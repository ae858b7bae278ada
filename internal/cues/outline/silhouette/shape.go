package silhouette

import (
	"cmp"
	"math"

	"slue/internal/ground/geom"
	"slue/internal/object/mesh"
)

// A Shape is a mesh that is ready to be outlined. It is safe for concurrent use.
type Shape struct {
	mesh *mesh.Mesh
	// Centre and Radius are the bounding sphere's.
	Centre geom.Vec
	Radius float64
	// edges join two vertices, the lower first. sides are each face's edges, in its own order.
	edges [][2]int32
	sides [][3]faceSide
}

// A faceSide's direction is 1 if its face goes along the edge, and -1 if against it.
type faceSide struct{ edge, direction int32 }

// New takes any triangles: they need not close, nor be wound alike.
func New(m *mesh.Mesh) *Shape {
	s := &Shape{mesh: m}
	s.Centre, s.Radius = m.Sphere()

	numbers := map[[2]int32]int32{}
	for _, face := range m.Faces {
		var sides [3]faceSide
		for i, from := range face {
			to := face[(i+1)%3]
			edge := [2]int32{min(from, to), max(from, to)}
			if _, known := numbers[edge]; !known {
				numbers[edge] = int32(len(s.edges))
				s.edges = append(s.edges, edge)
			}
			sides[i] = faceSide{numbers[edge], int32(cmp.Compare(to, from))}
		}
		s.sides = append(s.sides, sides)
	}
	return s
}

// A corner is a vertex in a view. Its depth is zero if it is too near the pinhole to be drawn.
type corner struct{ x, y, depth float64 }

// A fold is an edge with more faces to one side of it, in a view, than to the other. Every outline is made of folds.
type fold struct {
	from, to corner
	vertices [2]int32
	// excess is how many more faces lie to its right, with y downwards.
	excess int
}

func (s *Shape) folds(view *View, pose geom.Pose) (folds []fold) {
	inView := geom.Compose(geom.Pose{R: view.Turn}, pose)
	corners := make([]corner, len(s.mesh.Vertices))
	r, t := &inView.R, &inView.T
	for i := range corners {
		// This is geom.Transform written out, since it runs for every vertex of every frame.
		b := &s.mesh.Vertices[i]
		if depth := r[6]*b[0] + r[7]*b[1] + r[8]*b[2] + t[2]; depth > 0.01*s.Radius {
			scale := view.Focal / depth
			corners[i] = corner{scale * (r[0]*b[0] + r[1]*b[1] + r[2]*b[2] + t[0]), scale * (r[3]*b[0] + r[4]*b[1] + r[5]*b[2] + t[1]), depth}
		}
	}

	excess := make([]int32, len(s.edges))
	for f, face := range s.mesh.Faces {
		a, b, c := &corners[face[0]], &corners[face[1]], &corners[face[2]]
		if a.depth == 0 || b.depth == 0 || c.depth == 0 {
			continue
		}
		clockwise := int32(math.Copysign(1, (b.x-a.x)*(c.y-a.y)-(c.x-a.x)*(b.y-a.y)))
		for _, side := range &s.sides[f] {
			excess[side.edge] += clockwise * side.direction
		}
	}
	for e, count := range excess {
		if count != 0 {
			ends := s.edges[e]
			folds = append(folds, fold{corners[ends[0]], corners[ends[1]], ends, int(count)})
		}
	}
	return folds
}
