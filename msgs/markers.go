package msgs

import (
	"math"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/presentation/overlay"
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

// markers always names the same eight markers, so that a lost object deletes exactly what was drawn.
func (o Outputs) markers(header Header, r *pipeline.Result) MarkerArray {
	marker := func(ns string, id int, kind int32) Marker {
		return Marker{
			Header: header, Ns: ns, ID: int32(id), Type: kind, Pose: Pose{Orientation: Quaternion{W: 1}},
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
	squares, axes := geom.Eigen(r.Translation)
	sphere, label := &all[0], &all[1]
	sphere.Pose, sphere.Color = poseOf(uncertainty.Pose{R: axes, T: r.Centre.T}), ColorRGBA{R: 0, G: 0.8, B: 1, A: 0.45}
	sphere.Scale = Vector3{X: 2 * math.Sqrt(squares[0]), Y: 2 * math.Sqrt(squares[1]), Z: 2 * math.Sqrt(squares[2])}
	label.Pose.Position, label.Scale.Z = pointOf(geom.Sub(r.Centre.T, geom.Vec{0, 1.3 * length, 0})), length/4
	label.Text = o.Object.Name + "\n" + overlay.Caption(r)
	for axis := range 3 {
		arrow, cone := &all[2+2*axis], &all[3+2*axis]
		var tip geom.Vec
		tip[axis] = 1
		arrow.Pose, arrow.Points = poseOf(r.Centre), []Point{{}, pointOf(geom.Scale(length, tip))}
		arrow.Scale, arrow.Color = Vector3{X: length / 30, Y: length / 15, Z: length / 8}, ColorRGBA{R: float32(tip[0]), G: float32(tip[1]), B: float32(tip[2]), A: 1}
		cone.Pose, cone.Points, cone.Color = arrow.Pose, coneAbout(axis, sweep(r, axis), length), arrow.Color
		cone.Color.A = 0.25
	}
	return MarkerArray{Markers: all}
}

// sweep is the most that one of the object's axes a can be turned: sin(sweep/2) = |ρ × a|/2.
func sweep(r *pipeline.Result, axis int) float64 {
	inObject := geom.Mul(geom.Transpose(r.Centre.R), geom.Mul(r.Rotation, r.Centre.R))
	i, j := (axis+1)%3, (axis+2)%3
	longest := (inObject[4*i]+inObject[4*j])/2 + math.Hypot((inObject[4*i]-inObject[4*j])/2, inObject[3*i+j])
	return min(r.MaxAngle, 2*math.Asin(min(1, math.Sqrt(longest)/2)))
}

func coneAbout(axis int, halfAngle, length float64) (triangles []Point) {
	const facets = 24
	rim := func(k int) Point {
		var at geom.Vec
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / facets)
		at[axis], at[(axis+1)%3], at[(axis+2)%3] = math.Cos(halfAngle), math.Sin(halfAngle)*cos, math.Sin(halfAngle)*sin
		return pointOf(geom.Scale(length, at))
	}
	for k := range facets {
		triangles = append(triangles, Point{}, rim(k+1), rim(k))
	}
	return triangles
}
