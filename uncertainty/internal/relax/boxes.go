package relax

import (
	"context"
	"errors"
	"math"

	"slue/internal/ground/geom"
	"slue/uncertainty/pnp"
)

// Boxes is the set of poses that project each keypoint to within its radius of its pixel.
type Boxes struct {
	K         geom.Mat
	Keypoints []Keypoint
	// Discs measures that distance in the 2-norm.
	Discs bool
}

// Keypoint is a point of the object, with its box.
type Keypoint struct {
	Point  geom.Vec
	Pixel  [2]float64
	Radius float64 // positive and finite
}

// NewBoxes is the set of the keypoints whose radii are finite.
func NewBoxes(k geom.Mat, points []geom.Vec, pixels [][2]float64, radii []float64, discs bool) *Boxes {
	s := &Boxes{K: k, Discs: discs}
	for i, radius := range radii {
		if !math.IsInf(radius, 1) {
			s.Keypoints = append(s.Keypoints, Keypoint{Point: points[i], Pixel: pixels[i], Radius: radius})
		}
	}
	return s
}

// PnP weighs each keypoint by the reciprocal of its radius.
func (s *Boxes) PnP() pnp.Problem {
	n := len(s.Keypoints)
	p := pnp.Problem{K: s.K, Points: make([]geom.Vec, n), Pixels: make([][2]float64, n), Weights: make([]float64, n)}
	for i, keypoint := range s.Keypoints {
		p.Points[i] = keypoint.Point
		p.Pixels[i] = keypoint.Pixel
		p.Weights[i] = 1 / keypoint.Radius
	}
	return p
}

// faces are the four sides of each box.
func (s *Boxes) faces(m *model, t *Task) (*table, []interval) {
	on := m.faces
	width := len(on.generators)
	faces := make([]interval, 0, (4*len(s.Keypoints)+1)*width)
	if t.Plain {
		on = m.rows
		// A face's pair with 1 is its own row.
		faces = append(faces, m.one[:width]...)
	}
	for _, keypoint := range s.Keypoints {
		allowed, offsets := s.backProject(m, keypoint)
		for _, offset := range offsets {
			for _, sign := range [...]float64{1, -1} {
				face := allowed
				m.add(&face, exact(sign), &offset)
				faces = append(faces, face[:width]...)
			}
		}
	}
	return on, faces
}

// quadratics are the discs, if the set has them.
func (s *Boxes) quadratics(m *model) (quadratics []interval) {
	if !s.Discs {
		return nil
	}
	for _, keypoint := range s.Keypoints {
		allowed, offsets := s.backProject(m, keypoint)
		quadratics = append(quadratics, m.quadratic(m.quadratics, &allowed, &allowed, offsets[:], offsets[:])...)
	}
	return quadratics
}

// backProject gives a keypoint's radius, and its error along each image axis. All are times its depth.
func (s *Boxes) backProject(m *model, keypoint Keypoint) (allowed form, offsets [2]form) {
	x := m.place
	for row := range x {
		for column, b := range keypoint.Point {
			m.add(&x[row], exact(b), &m.rotation[3*row+column])
		}
	}
	m.add(&allowed, exact(keypoint.Radius), &x[2])
	for axis := range offsets {
		m.add(&offsets[axis], exact(s.K[3*axis]), &x[0])
		m.add(&offsets[axis], exact(s.K[3*axis+1]), &x[1])
		m.add(&offsets[axis], exact(s.K[3*axis+2]).plus(exact(-keypoint.Pixel[axis])), &x[2])
	}
	return allowed, offsets
}

func (*Boxes) firstAttempt(t *Task) attempt {
	if t.Plain {
		return attempt{width: 1.5, gap: 1e-3}
	}
	return attempt{width: 0.6, gap: 1e-3}
}

// proveCap proves nothing: boxes are relaxed without a cap.
func (*Boxes) proveCap(context.Context, *Task) (float64, error) { return math.Pi, nil }

// boxShare is how much of the boxes' information is whitened. The solver converges fastest from a distribution that
// is wider than its answer, and this was tuned for fewest steps.
const boxShare = 0.2

// substitution whitens the linearised problem at the pose that fits best, which need not be near the centre.
func (s *Boxes) substitution(centre geom.Pose) (substitution, error) {
	problem := s.PnP()
	best := problem.Refine(centre)
	if cost := problem.Cost(best); !(cost < 2*float64(len(s.Keypoints))) {
		if other, err := problem.Solve(); err == nil && problem.Cost(other) < cost {
			best = other
		}
	}

	pivot := problem.Centroid()
	for i, point := range problem.Points {
		problem.Points[i] = geom.Sub(point, pivot)
	}
	at := geom.Transform(best, pivot)
	information := problem.Information(geom.Pose{R: best.R, T: at})
	for i := range information {
		information[i] *= boxShare
	}
	for i := range 3 {
		information[7*i] += 1 / geom.Dot(at, at)
	}
	sub, ok := newSubstitution(centre, best, pivot, information)
	if !ok {
		return sub, errors.New("no pose puts the keypoints in front of the camera and near their pixels")
	}
	size, farthest := s.span()
	for i := range sub.extent {
		sub.extent[i] = size + farthest*math.Abs(geom.Dot(geom.Column(sub.axes, i), geom.Unit(at)))
	}
	return sub, nil
}

// span is the object's size, and about the greatest range at which it can still reach from each box to each other.
func (s *Boxes) span() (size, farthest float64) {
	focal := math.Sqrt(math.Abs(geom.Det(s.K)))
	leastRadius := math.Inf(1)
	farthest = math.Inf(1)
	for i, a := range s.Keypoints {
		leastRadius = min(leastRadius, a.Radius)
		for _, b := range s.Keypoints[:i] {
			length := geom.Norm(geom.Sub(a.Point, b.Point))
			size = max(size, length)
			apart := max(math.Abs(a.Pixel[0]-b.Pixel[0]), math.Abs(a.Pixel[1]-b.Pixel[1]))
			if gap := apart - a.Radius - b.Radius; gap > 0 {
				farthest = min(farthest, focal*length/gap)
			}
		}
	}
	// Discs may be apart though their boxes are not, by some small share of a radius.
	if math.IsInf(farthest, 1) {
		farthest = focal * size / (0.1 * leastRadius)
	}
	return size, farthest
}
