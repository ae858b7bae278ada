// Package reframe restates the node's messages in another TF frame.
//
// A bound's errors (d, ρ) are both along the axes of its frame. Under a rigid move with rotation Q they become exactly
// (Q·d, Q·ρ), so the moved ellipsoid holds the moved pose if and only if the first held the first.
package reframe

import (
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

// Move takes the image's frame to another. The zero value changes nothing.
type Move struct {
	Frame string
	// Camera is the pose of the image's frame in Frame.
	Camera geom.Pose
}

// Message gives a moved copy. What has no pose, such as an image, stays as it is.
func (m Move) Message(message any) any {
	if m.Frame == "" {
		return message
	}
	switch message := message.(type) {
	case wire.PoseEllipsoid:
		return m.ellipsoid(message)
	case wire.PoseEllipsoidArray:
		message.Header.FrameID = m.Frame
		message.Ellipsoids = each(message.Ellipsoids, m.ellipsoid)
		return message
	case wire.PoseWithCovarianceStamped:
		message.Header.FrameID = m.Frame
		message.Pose = m.estimate(message.Pose)
		return message
	case wire.TFMessage:
		message.Transforms = each(message.Transforms, m.transform)
		return message
	case wire.Detection3DArray:
		message.Header.FrameID = m.Frame
		message.Detections = each(message.Detections, m.detection)
		return message
	case wire.MarkerArray:
		message.Markers = each(message.Markers, m.marker)
		return message
	}
	return message
}

func each[T any](items []T, move func(T) T) []T {
	moved := slices.Clone(items)
	for i, item := range items {
		moved[i] = move(item)
	}
	return moved
}

func (m Move) ellipsoid(e wire.PoseEllipsoid) wire.PoseEllipsoid {
	e.Header.FrameID = m.Frame
	if e.Status != wire.StatusOK {
		return e
	}
	e.Pose = m.pose(e.Pose)
	e.Shape = [36]float64(geom.Turned(e.Shape[:], m.Camera.R))
	e.Translation = geom.Mat(geom.Turned(e.Translation[:], m.Camera.R))
	e.Rotation = geom.Mat(geom.Turned(e.Rotation[:], m.Camera.R))
	return e
}

func (m Move) estimate(p wire.PoseWithCovariance) wire.PoseWithCovariance {
	return wire.PoseWithCovariance{Pose: m.pose(p.Pose), Covariance: [36]float64(geom.Turned(p.Covariance[:], m.Camera.R))}
}

func (m Move) transform(t wire.TransformStamped) wire.TransformStamped {
	t.Header.FrameID = m.Frame
	t.Transform = wire.TransformOf(geom.Compose(m.Camera, t.Transform.Matrix()))
	return t
}

func (m Move) detection(d wire.Detection3D) wire.Detection3D {
	d.Header.FrameID = m.Frame
	d.Bbox.Center = m.pose(d.Bbox.Center)
	d.Results = each(d.Results, func(r wire.ObjectHypothesisWithPose) wire.ObjectHypothesisWithPose {
		r.Pose = m.estimate(r.Pose)
		return r
	})
	return d
}

// marker leaves the points alone, since they are relative to the pose.
func (m Move) marker(marker wire.Marker) wire.Marker {
	marker.Header.FrameID = m.Frame
	marker.Pose = m.pose(marker.Pose)
	return marker
}

func (m Move) pose(p wire.Pose) wire.Pose { return wire.PoseOf(geom.Compose(m.Camera, p.Matrix())) }
