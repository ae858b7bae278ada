package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// NextView is where a camera should look from, to shrink the bound most.
type NextView struct {
	// Direction is from the object's middle to that camera, in the fixed frame.
	Direction geom.Vec
	// Camera is its optical frame there, as far away as the present one.
	Camera geom.Pose
}

// NextView takes the present view's information to turn with the camera. It knows nothing of what hides the object, so it
// only keeps to the side of the fixed frame's level plane from which that has been seen. ok is false unless views are summed.
func (a *Answer) NextView() (next NextView, ok bool) {
	o := a.Observation
	if a.Status != uncertainty.OK || o.Join == nil || !o.Join.SumsViews() {
		return next, false
	}
	kept := o.Join.views[:min(o.Join.Count(), o.Join.Views-1)]
	middle, pinhole := o.middle(), o.pinhole()
	sight := geom.Sub(pinhole.T, middle)
	present, known := o.informationOf(kept[:1]), o.informationOf(kept)

	least := math.Inf(1)
	for _, direction := range directionsLike(o.Join.views, middle) {
		at := geom.Add(middle, geom.Scale(geom.Norm(sight), direction))
		if slices.ContainsFunc(kept, func(v view) bool { return !areDistinct(v[0].pinhole().T, at, middle) }) {
			continue
		}
		sum := [36]float64(geom.Turned(present[:], turnBetween(sight, direction)))
		floats.Add(sum[:], known[:])
		if !geom.InvertDefinite(sum[:]) {
			continue
		}
		reach := geom.LongestAxis(geom.Block(sum, 0, 0)) + geom.LongestAxis(geom.Block(sum, 3, 3))*geom.Norm(o.Object.BoxSize)/2
		if reach < least {
			least = reach
			next = NextView{Direction: direction, Camera: geom.Pose{R: lookingAlong(geom.Scale(-1, direction), pinhole.R), T: at}}
		}
	}
	return next, !math.IsInf(least, 1)
}

// informationOf is over a shift of the object's middle and a turn about it, in the fixed frame's axes. The present view comes first.
func (o *Observation) informationOf(views []view) [36]float64 {
	var rows []float64
	for _, p := range slices.Concat(views...) {
		rows = append(rows, p.rowsFor(views[0][0].Observation)...)
	}
	information := fitset.Information(rows, o.Fit.Centre.R, o.Object.BoxCentre)
	return [36]float64(geom.Turned(information[:], o.Fixed.Camera.R))
}

// directionsLike are spread evenly over a cap about the fixed frame's z axis, down to the lowest of some views. A frame whose
// z points down has its cap there.
func directionsLike(views []view, middle geom.Vec) (directions []geom.Vec) {
	const count, highestRim = 100, 0.7
	var heights []float64
	for _, v := range views {
		heights = append(heights, geom.Unit(geom.Sub(v[0].pinhole().T, middle))[2])
	}
	up := math.Copysign(1, floats.Sum(heights))
	floats.Scale(up, heights)
	rim := min(slices.Min(heights), highestRim)
	golden := math.Pi * (3 - math.Sqrt(5))
	for i := range count {
		height := rim + (1-rim)*float64(i)/count
		sin, cos := math.Sincos(golden * float64(i))
		across := math.Sqrt(1 - height*height)
		directions = append(directions, geom.Vec{across * cos, across * sin, up * height})
	}
	return directions
}

// turnBetween is the least rotation from one direction to another. It leaves opposite ones, which a camera is equally sure of.
func turnBetween(from, to geom.Vec) geom.Mat {
	axis := geom.Cross(from, to)
	if geom.Norm(axis) == 0 {
		return geom.Identity
	}
	return geom.Exp(geom.Scale(geom.Angle(from, to), geom.Unit(axis)))
}

// lookingAlong has the axes of a level camera, which is the same way up as another.
func lookingAlong(ahead geom.Vec, like geom.Mat) geom.Mat {
	down := geom.Vec{0, 0, math.Copysign(1, geom.Column(like, 1)[2])}
	right := geom.Unit(geom.Cross(down, ahead))
	return geom.FromColumns(right, geom.Cross(ahead, right), ahead)
}
