package board

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"slue/internal/ground/geom"
	"slue/internal/ground/picture/markers"
)

// A match is one marker's corners, on the board and in the image.
type match struct {
	corners [4]markers.Point
	side    float64 // in pixels
}

// needed is how many markers make a view. One or two can often be read as either of two poses.
func (b *Board) needed() int { return min(3, len(b.centres)) }

// match keeps the markers that lie as the board says. Makers disagree on which way up a tag is, so all four are tried.
func (b *Board) match(found []markers.Marker) (best []match) {
	for turns := range 4 {
		var all []match
		for _, m := range found {
			all = append(all, b.place(m, turns))
		}
		if agreeing := onOnePlane(all); len(agreeing) > len(best) {
			best = agreeing
		}
		if len(best) == len(found) {
			break
		}
	}
	if len(best) < b.needed() {
		return nil
	}
	return best
}

func (b *Board) place(m markers.Marker, turns int) match {
	centre, to := b.centres[m.ID], match{side: m.Side()}
	for i, pixel := range m.Corners {
		towards := [4][2]float64{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}[(i+turns)%4]
		to.corners[i] = markers.Point{Place: [2]float64{centre[0] + towards[0]*b.side/2, centre[1] + towards[1]*b.side/2}, Pixel: pixel}
	}
	return to
}

// onOnePlane is the most markers that one homography explains. It is loose, to allow for a lens that is not yet known.
func onOnePlane(all []match) (best []match) {
	const tolerance = 0.2 // of a marker's side
	explained := func(by []match) []match {
		h := homography(by)
		return slices.DeleteFunc(slices.Clone(all), func(m match) bool { return !(m.worstError(h) < tolerance*m.side) })
	}
	if len(all) == 0 {
		return nil
	}
	best = explained(all)
	for i := range all {
		if len(best) == len(all) {
			break
		}
		agreeing := explained([]match{all[i], all[(i+len(all)/2)%len(all)]})
		if len(agreeing) > 0 {
			agreeing = explained(agreeing)
		}
		if len(agreeing) > len(best) {
			best = agreeing
		}
	}
	return best
}

// worstError is that of the corner that is farthest from where a homography puts it.
func (m match) worstError(h geom.Mat) (worst float64) {
	for _, c := range m.corners {
		x := geom.Apply(h, geom.Vec{c.Place[0], c.Place[1], 1})
		worst = max(worst, math.Hypot(x[0]/x[2]-c.Pixel[0], x[1]/x[2]-c.Pixel[1]))
	}
	return worst
}

// homography is by linear least squares. It is zero if the corners fix none.
func homography(matches []match) geom.Mat {
	var rows, pixels []float64
	for _, c := range pointsOf(matches) {
		x, y := c.Place[0], c.Place[1]
		u, v := c.Pixel[0], c.Pixel[1]
		rows = append(rows, x, y, 1, 0, 0, 0, -u*x, -u*y, 0, 0, 0, x, y, 1, -v*x, -v*y)
		pixels = append(pixels, u, v)
	}
	h := geom.Mat{8: 1}
	if mat.NewVecDense(8, h[:8]).SolveVec(mat.NewDense(len(pixels), 8, rows), mat.NewVecDense(len(pixels), pixels)) != nil {
		return geom.Mat{}
	}
	return h
}

func pointsOf(matches []match) (points []markers.Point) {
	for _, m := range matches {
		points = append(points, m.corners[:]...)
	}
	return points
}
