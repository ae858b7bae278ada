package depth

import (
	"math"

	"slue/internal/ground/geom"
	"slue/internal/object/mesh"
)

const (
	// The mesh is drawn so that it covers about so many cells, whatever its size and shape, in a grid of at most so many a side.
	usualSamples, mostCells = 500, 160
	// widestTangent cuts the view of a mesh that is very near.
	widestTangent = 2
	// A sensor gets little back from a face whose cosine to its ray is less than this.
	leastFacing = 0.25
)

// A sample is a point of the mesh, and the normal of its face.
type sample struct{ place, normal geom.Vec }

// A corner is a vertex as an eye sees it. Its nearness is one over its depth, and 0 if it is not in front.
type corner struct {
	x, y, nearness float64
	// column and row are the first in the grid that are not before it.
	column, row int
}

// A cell holds the nearest face over its middle.
type cell struct {
	nearness float32
	face     int32
}

// A grid lies on the plane that is at a depth of 1 from an eye.
type grid struct {
	left, top, step float64
	columns, rows   int
	cells           []cell
}

// surfaceFrom spreads samples evenly over what an eye sees of a mesh round this centre. All are in the mesh's frame.
func surfaceFrom(m *mesh.Mesh, centre, eye geom.Vec) []sample {
	axes := axesAlong(geom.Unit(geom.Sub(centre, eye)))
	toEye := geom.Invert(geom.Pose{R: axes, T: eye})
	corners := make([]corner, len(m.Vertices))
	r, t := &toEye.R, &toEye.T
	for i := range corners {
		b := &m.Vertices[i]
		if depth := r[6]*b[0] + r[7]*b[1] + r[8]*b[2] + t[2]; depth > 0 {
			near := 1 / depth
			corners[i] = corner{x: near * (r[0]*b[0] + r[1]*b[1] + r[2]*b[2] + t[0]), y: near * (r[3]*b[0] + r[4]*b[1] + r[5]*b[2] + t[1]), nearness: near}
		}
	}
	g := gridFor(corners, m.Faces)
	if g == nil {
		return nil
	}
	for i := range corners {
		c := &corners[i]
		c.x, c.y = (c.x-g.left)/g.step, (c.y-g.top)/g.step
		c.column, c.row = cellAfter(c.x, g.columns), cellAfter(c.y, g.rows)
	}
	for i, face := range m.Faces {
		g.draw(int32(i), &corners[face[0]], &corners[face[1]], &corners[face[2]])
	}

	samples := make([]sample, 0, usualSamples)
	for i, c := range g.cells {
		if c.nearness == 0 {
			continue
		}
		ray := geom.Apply(axes, geom.Vec{g.left + g.step*float64(i%g.columns), g.top + g.step*float64(i/g.columns), 1})
		face := m.Faces[c.face]
		first := m.Vertices[face[0]]
		normal := geom.Unit(geom.Cross(geom.Sub(m.Vertices[face[1]], first), geom.Sub(m.Vertices[face[2]], first)))
		if math.Abs(geom.Dot(normal, ray)) > leastFacing*geom.Norm(ray) {
			samples = append(samples, sample{geom.Add(eye, geom.Scale(1/float64(c.nearness), ray)), normal})
		}
	}
	return samples
}

// axesAlong is a rotation whose last column is this direction.
func axesAlong(ahead geom.Vec) geom.Mat {
	other := geom.Vec{1, 0, 0}
	if math.Abs(ahead[0]) > 0.7 {
		other = geom.Vec{0, 1, 0}
	}
	right := geom.Unit(geom.Cross(other, ahead))
	return geom.FromColumns(right, geom.Cross(ahead, right), ahead)
}

// gridFor is nil if the faces cover nothing.
func gridFor(corners []corner, faces [][3]int32) *grid {
	var left, right, top, bottom, area float64
	for _, c := range corners {
		left, right = min(left, c.x), max(right, c.x)
		top, bottom = min(top, c.y), max(bottom, c.y)
	}
	left, top = max(left, -widestTangent), max(top, -widestTangent)
	width, height := min(right, widestTangent)-left, min(bottom, widestTangent)-top
	for _, face := range faces {
		// Half of a closed mesh's faces are at its back.
		area += math.Abs(twiceArea(&corners[face[0]], &corners[face[1]], &corners[face[2]])) / 4
	}
	step := max(math.Sqrt(min(area, width*height)/usualSamples), max(width, height)/mostCells)
	if !(step > 0) {
		return nil
	}
	// The cells' middles keep off the mesh's rim.
	g := &grid{left: left + step/2, top: top + step/2, step: step, columns: int(width/step) + 1, rows: int(height/step) + 1}
	g.cells = make([]cell, g.columns*g.rows)
	return g
}

// twiceArea has a sign. It is 0 unless all the corners are in front.
func twiceArea(a, b, c *corner) float64 {
	if a.nearness == 0 || b.nearness == 0 || c.nearness == 0 {
		return 0
	}
	return (b.x-a.x)*(c.y-a.y) - (c.x-a.x)*(b.y-a.y)
}

// draw takes corners whose unit is the cell.
func (g *grid) draw(face int32, a, b, c *corner) {
	left, right := min(a.column, b.column, c.column), max(a.column, b.column, c.column)
	top, bottom := min(a.row, b.row, c.row), max(a.row, b.row, c.row)
	area := twiceArea(a, b, c)
	if area == 0 {
		return
	}
	for row := top; row < bottom; row++ {
		for column := left; column < right; column++ {
			x, y := float64(column)-a.x, float64(row)-a.y
			ofB, ofC := (x*(c.y-a.y)-(c.x-a.x)*y)/area, ((b.x-a.x)*y-x*(b.y-a.y))/area
			if ofB < 0 || ofC < 0 || ofB+ofC > 1 {
				continue
			}
			nearness := float32(a.nearness + ofB*(b.nearness-a.nearness) + ofC*(c.nearness-a.nearness))
			if old := &g.cells[row*g.columns+column]; nearness > old.nearness {
				*old = cell{nearness, face}
			}
		}
	}
}

func cellAfter(at float64, cells int) int {
	return int(math.Ceil(min(max(at, 0), float64(cells))))
}
