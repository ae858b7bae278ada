package relax

import (
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// boxConstraints gives the boxes' faces, and the discs' quadratics if the set has them.
func (m *model) boxConstraints(t *Task) (faces, quadratics []interval) {
	width := len(m.faces.generators)
	faces = make([]interval, 0, (4*len(t.Set.Points)+1)*width)
	if t.Plain {
		// A face's pair with 1 is its own row.
		faces = append(faces, m.one[:width]...)
	}
	for i, radius := range t.Set.Radii {
		depth, errors := m.backProject(t.Set, i)
		var allowed form
		m.add(&allowed, exact(radius), &depth)
		for _, e := range errors {
			for _, sign := range [...]float64{1, -1} {
				face := allowed
				m.add(&face, exact(sign), &e)
				faces = append(faces, face[:width]...)
			}
		}
		if t.Set.Discs {
			quadratics = append(quadratics, m.quadratic(m.quadratics, &allowed, &allowed, errors[:], errors[:])...)
		}
	}
	return faces, quadratics
}

// backProject gives keypoint i's depth, and its error along each image axis times that depth.
func (m *model) backProject(s *Set, i int) (depth form, errors [2]form) {
	x := m.place(s)
	for row := range x {
		for column, b := range s.Points[i] {
			m.add(&x[row], exact(b), &m.rotation[3*row+column])
		}
	}
	for axis := range errors {
		m.add(&errors[axis], exact(s.K[3*axis]), &x[0])
		m.add(&errors[axis], exact(s.K[3*axis+1]), &x[1])
		m.add(&errors[axis], exact(s.K[3*axis+2]).plus(exact(-s.Pixels[i][axis])), &x[2])
	}
	return x[2], errors
}

// boxFrame whitens the linearised problem at the pose that fits best, which need not be near the centre.
func boxFrame(s *Set) (frame, bool) {
	fit := s.PnP()
	best := fit.Refine(s.Centre)
	if cost := fit.Cost(best); !(cost < 2*float64(len(s.Points))) {
		if other, err := fit.Solve(); err == nil && fit.Cost(other) < cost {
			best = other
		}
	}

	pivot := fit.Centroid()
	fit.Points = slices.Clone(fit.Points)
	for i, point := range fit.Points {
		fit.Points[i] = geom.Sub(point, pivot)
	}
	at := geom.Transform(best, pivot)
	information := fit.Information(geom.Pose{R: best.R, T: at})
	for i := range information {
		information[i] *= informationShare
	}
	for i := range 3 {
		information[7*i] += 1 / geom.Dot(at, at)
	}
	f, ok := newFrame(s.Centre, best, pivot, information)
	size, farthest := s.span()
	for i := range f.extent {
		f.extent[i] = size + farthest*math.Abs(geom.Dot(geom.Column(f.axes, i), geom.Unit(at)))
	}
	return f, ok
}

// span is the object's size, and about the greatest range at which it can still reach from each box to each other.
func (s *Set) span() (size, farthest float64) {
	focal := math.Sqrt(math.Abs(geom.Det(s.K)))
	farthest = math.Inf(1)
	for i, a := range s.Pixels {
		for j, b := range s.Pixels[:i] {
			length := geom.Norm(geom.Sub(s.Points[i], s.Points[j]))
			size = max(size, length)
			if gap := max(math.Abs(a[0]-b[0]), math.Abs(a[1]-b[1])) - s.Radii[i] - s.Radii[j]; gap > 0 {
				farthest = min(farthest, focal*length/gap)
			}
		}
	}
	// Discs may be apart though their boxes are not, by some small share of a radius.
	if math.IsInf(farthest, 1) {
		farthest = focal * size / (0.1 * slices.Min(s.Radii))
	}
	return size, farthest
}
