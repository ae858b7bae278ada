package silhouette

import (
	"math"

	"slue/internal/ground/geom"
)

const (
	// The outline's direction is that of the chord between the sides of cells that are so many before and after.
	chord = 4
	// The outline itself is within this many steps of the mask's.
	roughness = 1.5
)

// A Point is on the outline.
type Point struct {
	// Place is on the mesh, and At is its image in the view.
	Place geom.Vec
	At    [2]float64
	// Outwards is a unit vector across the outline.
	Outwards [2]float64
	// Colour is the mesh's there, from 0 to 255.
	Colour [3]float64
	// Real is false where the view cuts a mesh that is very near. Such a point has no Place.
	Real bool
}

// An Outline is a shape's at one pose.
type Outline struct {
	View
	// Points are evenly spread, in their order round each loop.
	Points []Point

	mask mask
}

// Covers reports whether the mesh lies over a place in the view.
func (o *Outline) Covers(at [2]float64) bool { return o.mask.covers(at) }

// Outline spreads so many points over the stretches whose rays are seen. It is nil if those are shorter than a step for each.
func (s *Shape) Outline(pose geom.Pose, count int, seen func(ray geom.Vec) bool) *Outline {
	o := &Outline{View: viewOf(geom.Transform(pose, s.Centre), s.Radius)}
	folds := s.folds(&o.View, pose)
	o.mask.fill(folds)
	rough, lengths := o.trace(seen)
	if len(rough) == 0 || lengths[len(rough)-1] < float64(count) {
		return nil
	}
	spacing, i := lengths[len(rough)-1]/float64(count), 0
	for k := range count {
		for lengths[i] < (float64(k)+0.5)*spacing {
			i++
		}
		o.Points = append(o.Points, s.onFold(rough[i].at, rough[i].outwards, folds))
	}
	return o
}

type roughPoint struct{ at, outwards [2]float64 }

// trace also gives the length of the outline up to each point.
func (o *Outline) trace(seen func(geom.Vec) bool) (points []roughPoint, lengths []float64) {
	length := 0.0
	for _, loop := range o.mask.loops() {
		n, shows := len(loop), false
		for i, at := range loop {
			if i%chord == 0 {
				shows = seen(o.Ray(at))
			}
			before, after := loop[(i+n-chord)%n], loop[(i+chord)%n]
			dx, dy := after[0]-before[0], after[1]-before[1]
			span := math.Sqrt(dx*dx + dy*dy)
			if shows && span > 0 {
				length += span / (2 * chord)
				points = append(points, roughPoint{at, [2]float64{dy / span, -dx / span}})
				lengths = append(lengths, length)
			}
		}
	}
	return points, lengths
}

// onFold moves a rough point along its normal to the outermost fold that is near.
func (s *Shape) onFold(at, outwards [2]float64, folds []fold) Point {
	var best *fold
	bestShare, bestAlong := 0.0, -roughness
	offset := outwards[0]*at[1] - outwards[1]*at[0]
	for i := range folds {
		f := &folds[i]
		from := outwards[0]*f.from.y - outwards[1]*f.from.x - offset
		to := outwards[0]*f.to.y - outwards[1]*f.to.x - offset
		if (from < 0) == (to < 0) {
			continue
		}
		share := from / (from - to)
		along := outwards[0]*(f.from.x+share*(f.to.x-f.from.x)-at[0]) + outwards[1]*(f.from.y+share*(f.to.y-f.from.y)-at[1])
		if along > bestAlong && along < roughness {
			best, bestShare, bestAlong = f, share, along
		}
	}
	if best == nil {
		return Point{At: at, Outwards: outwards}
	}

	p := Point{At: [2]float64{at[0] + bestAlong*outwards[0], at[1] + bestAlong*outwards[1]}, Outwards: outwards, Real: true}
	// The far half of an edge looks shorter than the near half.
	share := bestShare * best.from.depth / (bestShare*best.from.depth + (1-bestShare)*best.to.depth)
	for end, weight := range [2]float64{1 - share, share} {
		vertex := best.vertices[end]
		p.Place = geom.Add(p.Place, geom.Scale(weight, s.mesh.Vertices[vertex]))
		for channel, value := range s.mesh.Colours[vertex] {
			p.Colour[channel] += weight * float64(value)
		}
	}
	return p
}
