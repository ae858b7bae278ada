package outline

import (
	"math"

	"slue/internal/cues"
	"slue/internal/cues/outline/edges"
	"slue/internal/cues/outline/silhouette"
	"slue/internal/ground/geom"
)

const (
	// strayOdds is what a line's odds for one step must pass before they count as an edge of the object.
	strayOdds = 0.01
	// leastSharpness keeps a line whose odds are flat from giving an edge that is far away.
	leastSharpness = 0.2
)

// A reading is what the edge network saw along the outline at one pose. It serves for all poses near that one.
type reading struct {
	view   silhouette.View
	points []silhouette.Point
	odds   []edges.Odds
}

// read gives nil if the image holds too little of the outline.
func read(network *edges.Network, shape *silhouette.Shape, shot *cues.Shot, pose geom.Pose, lines int) (*reading, error) {
	outline := shape.Outline(pose, lines, func(ray geom.Vec) bool { return edges.Sees(shot, ray) })
	if outline == nil {
		return nil, nil
	}
	odds, err := network.Look(shot, outline)
	return &reading{outline.View, outline.Points, odds}, err
}

// A match pairs a point of the mesh with an edge in the image.
type match struct {
	place geom.Vec
	// plane goes through the pinhole and the edge. Its product with the point, in the camera's frame, is how many steps
	// the point lies outside the edge. That should be minus inset.
	plane geom.Vec
	inset float64
	// trust is the chance that the edge is the point's. weight is its root, over the edge's deviation.
	trust, weight float64
}

// appendRow gives a match's row, times a scale.
func (m *match) appendRow(rows []float64, scale float64) []float64 {
	normal := geom.Scale(scale*m.weight, m.plane)
	for _, x := range normal {
		rows = append(rows, x*m.place[0], x*m.place[1], x*m.place[2])
	}
	return append(rows, normal[0], normal[1], normal[2], scale*m.weight*m.inset)
}

// line gives the plane through a point's place on the outline, in the view's axes. It also gives how many steps outside
// that a pose puts the point, and at what depth.
func (r *reading) line(p *silhouette.Point, inView *geom.Pose) (plane geom.Vec, outside, depth float64) {
	x := geom.Transform(*inView, p.Place)
	plane = geom.Vec{r.view.Focal * p.Outwards[0], r.view.Focal * p.Outwards[1], -p.Outwards[0]*p.At[0] - p.Outwards[1]*p.At[1]}
	return plane, geom.Dot(plane, x) / x[2], x[2]
}

// matches takes each line's odds near where a pose puts its point. blur is how far off that may be.
func (r *reading) matches(pose geom.Pose, blur float64) []match {
	inView := geom.Compose(geom.Pose{R: r.view.Turn}, pose)
	all := make([]match, 0, len(r.points))
	for i := range r.points {
		plane, expected, depth := r.line(&r.points[i], &inView)
		if !(r.points[i].Real && depth > 0) {
			continue
		}
		edge, trust, variance := nearestEdge(&r.odds[i], expected, blur)
		plane[2] -= edge
		all = append(all, match{place: r.points[i].Place, plane: r.view.ToCamera(geom.Scale(1/depth, plane)), trust: trust, weight: math.Sqrt(trust / variance)})
	}
	return all
}

// moved is how far a pose puts the points from where they were drawn, in the mean.
func (r *reading) moved(pose geom.Pose) (steps float64) {
	inView := geom.Compose(geom.Pose{R: r.view.Turn}, pose)
	for i := range r.points {
		if _, outside, _ := r.line(&r.points[i], &inView); r.points[i].Real {
			steps += math.Abs(outside) / float64(len(r.points))
		}
	}
	return steps
}

// nearestEdge blurs a line's odds, and takes the Gaussian that has their slope and curvature at the expected place.
func nearestEdge(odds *edges.Odds, expected, blur float64) (edge, trust, variance float64) {
	if !(math.Abs(expected) < edges.Samples/2) {
		return 0, 0, 1
	}
	// Each sample's kernel is the last one's times a ratio, which itself falls by a fixed factor.
	off, stride := (edges.Along(0)-expected)/blur, 1/blur
	kernel, ratio, fall := math.Exp(-off*off/2), math.Exp(-stride*(off+stride/2)), math.Exp(-stride*stride)
	var sum, first, second float64
	for _, chance := range &odds.Edge {
		weight := float64(chance) * kernel
		sum += weight
		first += weight * off
		second += weight * off * off
		off += stride
		kernel *= ratio
		ratio *= fall
	}
	if !(sum > 0) {
		return 0, 0, 1
	}
	mean := first / sum
	sharpness := max(1-(second/sum-mean*mean), leastSharpness)
	density, hidden := sum/(blur*math.Sqrt(2*math.Pi)), float64(odds.Hidden)
	trust = (1 - hidden) * density / (density + strayOdds + hidden/edges.Samples)
	return expected + blur*mean/sharpness, max(trust, 0), blur * blur / sharpness
}
