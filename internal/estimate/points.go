package estimate

import (
	"math"

	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/uncertainty"
)

// A PointBound is an ellipsoid that holds one of an object's named points whenever the bound on its pose holds.
type PointBound struct {
	Name     string
	Position geom.Vec
	Shape    geom.Mat
}

// NamedPoints are in the TF frame of Placed. An answer without a bound has none.
func (a *Answer) NamedPoints() []PointBound {
	points := a.Observation.Object.NamedPoints
	if a.Status != uncertainty.OK || len(points) == 0 {
		return nil
	}
	p := a.Placed()
	return boundPoints(points, p.Centre, p.Shape)
}

// NamedPoints are in the state's TF frame. One that is not known has none.
func (s *State) NamedPoints() []PointBound {
	if s.Status != motion.Known {
		return nil
	}
	return boundPoints(s.Object.NamedPoints, s.Centre, s.Shape)
}

func boundPoints(points []object.NamedPoint, centre geom.Pose, shape [36]float64) (bounds []PointBound) {
	for _, point := range points {
		arm := geom.Apply(centre.R, point.At)
		bounds = append(bounds, PointBound{Name: point.Name, Position: geom.Add(centre.T, arm), Shape: shapeAtArm(shape, arm)})
	}
	return bounds
}

// shapeAtArm holds every place that the end of an arm a takes under an offset (d, ρ) within the shape.
//
// With w = cos(angle/2), the end moves by exactly d + w ρ×a + ρ×(ρ×a)/2. Those last two terms are at right angles, so
// the move can be split in two ways:
//
//	d + ρ×a   and a rest of length |ρ×a| sqrt(2 - 2w)
//	d         and a rest of length |ρ×a|
//
// Each is an ellipsoid and a ball, at any angle. The first keeps the correlation of d with ρ. The second is the smaller
// near a half turn, and where the shape reaches past the longest ρ that there is.
func shapeAtArm(shape [36]float64, arm geom.Vec) geom.Mat {
	length := geom.Norm(arm)
	if length == 0 {
		return geom.Block(shape, 0, 0)
	}
	rotation := geom.Block(shape, 3, 3)
	swing := length * geom.Chord(geom.Sweep(rotation, geom.Scale(1/length, arm)))
	angle := geom.AngleOfChord(geom.LongestAxis(rotation))
	withBall := func(linear [36]float64, radius float64) geom.Mat {
		return geom.Block(aroundSum([][36]float64{linear, ball(0, radius)}, ball(0, 1)), 0, 0)
	}
	// sqrt(2 - 2w) is 2 sin(angle/4), which loses nothing to rounding at small angles.
	levered := withBall(geom.Levered(shape, arm), swing*2*math.Sin(angle/4))
	if plain := withBall(shape, swing); !(geom.Volume(levered) <= geom.Volume(plain)) {
		return plain
	}
	return levered
}
