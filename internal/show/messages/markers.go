package messages

import (
	"math"
	"slices"
	"time"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/internal/show/overlay"
	"slue/uncertainty"
)

// visualization_msgs/Marker's constants.
const (
	markerArrow     = 0
	markerSphere    = 2
	markerText      = 9
	markerTriangles = 11
	markerDelete    = 2
)

// markerLifetime clears RViz if the node or its camera stops.
const markerLifetime = time.Second

var (
	boundColour = wire.ColorRGBA{R: 0, G: 0.9, B: 1, A: 0.8}
	doubtColour = wire.ColorRGBA{R: 1, G: 0.65, B: 0, A: 0.8}
	// Pure blue would vanish on RViz's dark background.
	axisColours = [3]wire.ColorRGBA{{R: 1, G: 0.3, B: 0.3, A: 1}, {R: 0.3, G: 0.9, B: 0.3, A: 1}, {R: 0.4, G: 0.5, B: 1, A: 1}}
)

func (o *Object) blankMarker(header wire.Header, ns string, instance, id int, kind int32) wire.Marker {
	return wire.Marker{
		Header: header, Ns: o.Namespace + tf.Numbered(ns, instance), ID: int32(id), Type: kind, Pose: wire.Pose{Orientation: wire.Quaternion{W: 1}},
		Scale: wire.Vector3{X: 1, Y: 1, Z: 1}, Color: wire.ColorRGBA{R: 1, G: 1, B: 1, A: 1}, Lifetime: wire.Duration(wire.TimeOf(markerLifetime)),
	}
}

// blankMarkers always names the same eight, so that a lost instance deletes exactly what was drawn.
func (o *Object) blankMarkers(header wire.Header, instance int) []wire.Marker {
	marker := func(ns string, id int, kind int32) wire.Marker { return o.blankMarker(header, ns, instance, id, kind) }
	all := []wire.Marker{marker("ellipsoid", 0, markerSphere), marker("label", 0, markerText)}
	for axis := range 3 {
		all = append(all, marker("axes", axis, markerArrow), marker("cones", axis, markerTriangles))
	}
	return all
}

// deleted turns markers into orders to delete them.
func deleted(markers []wire.Marker) []wire.Marker {
	for i := range markers {
		markers[i].Action = markerDelete
	}
	return markers
}

// Markers draws an answer, or deletes its instance's markers if it has no bound. They are laid out as the camera sees
// them, wherever they are placed.
func (o *Object) Markers(a *estimate.Answer) []wire.Marker {
	instance := a.Observation.Instance
	all := o.blankMarkers(a.Placed().Header, instance)
	if a.Status != uncertainty.OK {
		return deleted(all)
	}
	length := geom.Norm(o.BoxSize) / 2
	drawEllipsoid(&all[0], a)
	drawLabel(&all[1], a, tf.Numbered(o.Name, instance), length)
	if direction, point, ok := o.Symmetries.Axis(); ok {
		// How the object is turned about its axis means nothing, so only that axis is drawn.
		drawAxis(&all[2], &all[3], a, geom.Compose(a.Centre, geom.Pose{R: withZ(direction), T: point}), 2, colourOf(a), length)
		return append(all[:4], deleted(all[4:])...)
	}
	for axis := range 3 {
		drawAxis(&all[2+2*axis], &all[3+2*axis], a, a.Centre, axis, axisColours[axis], length)
	}
	return all
}

func colourOf(a *estimate.Answer) wire.ColorRGBA {
	if a.Doubts != nil {
		return doubtColour
	}
	return boundColour
}

func placed(a *estimate.Answer, pose geom.Pose) wire.Pose {
	return wire.PoseOf(a.Observation.Fixed.Place(pose))
}

// drawShape makes a sphere into the ellipsoid.
func drawShape(sphere *wire.Marker, centre geom.Vec, shape geom.Mat, colour wire.ColorRGBA) {
	squares, axes := geom.Eigen(shape)
	sphere.Pose = wire.PoseOf(geom.Pose{R: axes, T: centre})
	sphere.Scale = diameters(squares)
	sphere.Color = colour
}

func diameters(squares geom.Vec) wire.Vector3 {
	return wire.Vector3{X: 2 * math.Sqrt(squares[0]), Y: 2 * math.Sqrt(squares[1]), Z: 2 * math.Sqrt(squares[2])}
}

func write(label *wire.Marker, text string, at geom.Vec, height float64) {
	label.Text = text
	label.Pose.Position = wire.PointOf(at)
	label.Scale = textScale(height)
}

// textScale has x for the width of a space, which RViz 2 takes in metres.
func textScale(height float64) wire.Vector3 { return wire.Vector3{X: height / 3, Y: height, Z: height} }

func drawEllipsoid(sphere *wire.Marker, a *estimate.Answer) {
	squares, axes := geom.Eigen(a.Translation)
	sphere.Pose = placed(a, geom.Pose{R: axes, T: a.Centre.T})
	sphere.Scale = diameters(squares)
	sphere.Color = colourOf(a)
}

// drawLabel writes above the axes, as the camera sees them.
func drawLabel(label *wire.Marker, a *estimate.Answer, name string, length float64) {
	label.Text = name + "\n" + overlay.Caption(a)
	label.Pose = placed(a, geom.Pose{R: geom.Identity, T: geom.Sub(a.Centre.T, geom.Vec{0, 1.3 * length, 0})})
	label.Scale = textScale(length / 6)
}

func drawAxis(arrow, cone *wire.Marker, a *estimate.Answer, pose geom.Pose, axis int, colour wire.ColorRGBA, length float64) {
	var tip geom.Vec
	tip[axis] = 1
	arrow.Pose = placed(a, pose)
	arrow.Points = []wire.Point{{}, wire.PointOf(geom.Scale(length, tip))}
	// A thicker arrow would hide a cone of a degree or two.
	arrow.Scale = wire.Vector3{X: length / 100, Y: length / 45, Z: length / 10}
	arrow.Color = colour

	cone.Pose = arrow.Pose
	cone.Points = coneAbout(axis, min(a.MaxAngle, geom.Sweep(a.Rotation, geom.Column(pose.R, axis))), length)
	cone.Color = arrow.Color
	cone.Color.A = 0.5
	// RViz would light a cone of one colour from outside only, and show it black from within.
	cone.Colors = slices.Repeat([]wire.ColorRGBA{cone.Color}, len(cone.Points))
}

// withZ is a rotation that takes the z axis to a direction.
func withZ(z geom.Vec) geom.Mat {
	x := geom.Cross(geom.Vec{0, 1, 0}, z)
	if geom.Norm(x) < 0.5 {
		x = geom.Cross(geom.Vec{0, 0, 1}, z)
	}
	x = geom.Unit(x)
	return geom.FromColumns(x, geom.Cross(z, x), z)
}

func coneAbout(axis int, halfAngle, length float64) (triangles []wire.Point) {
	const facets = 24
	rim := func(k int) wire.Point {
		var at geom.Vec
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / facets)
		at[axis] = math.Cos(halfAngle)
		at[(axis+1)%3] = math.Sin(halfAngle) * cos
		at[(axis+2)%3] = math.Sin(halfAngle) * sin
		return wire.PointOf(geom.Scale(length, at))
	}
	for k := range facets {
		triangles = append(triangles, wire.Point{}, rim(k+1), rim(k))
	}
	return triangles
}
