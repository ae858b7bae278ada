package msgs

import (
	"math"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/internal/show/overlay"
	"slue/pipeline"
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
	boundColour = ColorRGBA{R: 0, G: 0.9, B: 1, A: 0.8}
	// Pure blue would vanish on RViz's dark background.
	axisColours = [3]ColorRGBA{{R: 1, G: 0.3, B: 0.3, A: 1}, {R: 0.3, G: 0.9, B: 0.3, A: 1}, {R: 0.4, G: 0.5, B: 1, A: 1}}
)

// markers always names the same eight markers, so that a lost object deletes exactly what was drawn.
func (o Outputs) markers(header Header, r *pipeline.Result) MarkerArray {
	marker := func(ns string, id int, kind int32) Marker {
		return Marker{
			Header: header, Ns: numbered(ns, r), ID: int32(id), Type: kind, Pose: Pose{Orientation: Quaternion{W: 1}},
			Scale: Vector3{X: 1, Y: 1, Z: 1}, Color: ColorRGBA{R: 1, G: 1, B: 1, A: 1}, Lifetime: Duration(TimeOf(markerLifetime)),
		}
	}
	all := []Marker{marker("ellipsoid", 0, markerSphere), marker("label", 0, markerText)}
	for axis := range 3 {
		all = append(all, marker("axes", axis, markerArrow), marker("cones", axis, markerTriangles))
	}
	if r.Status != uncertainty.OK {
		for i := range all {
			all[i].Action = markerDelete
		}
		return MarkerArray{Markers: all}
	}

	length := geom.Norm(o.Object.BoxSize) / 2
	drawEllipsoid(&all[0], r)
	drawLabel(&all[1], r, numbered(o.Object.Name, r), length)
	if direction, point, ok := o.Object.Symmetries.Axis(); ok {
		// How the object is turned about its axis means nothing, so only that axis is drawn.
		drawAxis(&all[2], &all[3], r, geom.Compose(r.Centre, geom.Pose{R: withZ(direction), T: point}), 2, boundColour, length)
		for i := 4; i < len(all); i++ {
			all[i].Action = markerDelete
		}
		return MarkerArray{Markers: all}
	}
	for axis := range 3 {
		drawAxis(&all[2+2*axis], &all[3+2*axis], r, r.Centre, axis, axisColours[axis], length)
	}
	return MarkerArray{Markers: all}
}

func drawEllipsoid(sphere *Marker, r *pipeline.Result) {
	squares, axes := geom.Eigen(r.Translation)
	sphere.Pose = wire.PoseOf(uncertainty.Pose{R: axes, T: r.Centre.T})
	sphere.Scale = Vector3{X: 2 * math.Sqrt(squares[0]), Y: 2 * math.Sqrt(squares[1]), Z: 2 * math.Sqrt(squares[2])}
	sphere.Color = boundColour
}

// drawLabel writes above the axes, as the camera sees them.
func drawLabel(label *Marker, r *pipeline.Result, name string, length float64) {
	height := length / 6
	label.Text = name + "\n" + overlay.Caption(r)
	label.Pose.Position = wire.PointOf(geom.Sub(r.Centre.T, geom.Vec{0, 1.3 * length, 0}))
	// RViz 2 takes x for the width of a space, in metres.
	label.Scale = Vector3{X: height / 3, Y: height, Z: height}
}

func drawAxis(arrow, cone *Marker, r *pipeline.Result, pose geom.Pose, axis int, colour ColorRGBA, length float64) {
	var tip geom.Vec
	tip[axis] = 1
	arrow.Pose = wire.PoseOf(pose)
	arrow.Points = []Point{{}, wire.PointOf(geom.Scale(length, tip))}
	// A thicker arrow would hide a cone of a degree or two.
	arrow.Scale = Vector3{X: length / 100, Y: length / 45, Z: length / 10}
	arrow.Color = colour

	cone.Pose = arrow.Pose
	cone.Points = coneAbout(axis, min(r.MaxAngle, geom.Sweep(r.Rotation, geom.Column(pose.R, axis))), length)
	cone.Color = arrow.Color
	cone.Color.A = 0.5
	// RViz would light a cone of one colour from outside only, and show it black from within.
	cone.Colors = slices.Repeat([]ColorRGBA{cone.Color}, len(cone.Points))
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

func coneAbout(axis int, halfAngle, length float64) (triangles []Point) {
	const facets = 24
	rim := func(k int) Point {
		var at geom.Vec
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / facets)
		at[axis], at[(axis+1)%3], at[(axis+2)%3] = math.Cos(halfAngle), math.Sin(halfAngle)*cos, math.Sin(halfAngle)*sin
		return wire.PointOf(geom.Scale(length, at))
	}
	for k := range facets {
		triangles = append(triangles, Point{}, rim(k+1), rim(k))
	}
	return triangles
}
