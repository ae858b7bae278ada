package messages

import (
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

// Points is the message for an answer of any status.
func Points(a *estimate.Answer) wire.NamedPoints {
	e := Ellipsoid(a)
	return wire.NamedPoints{
		Header: e.Header, Object: e.Object, Instance: uint32(a.Observation.Instance),
		Status: e.Status, Reason: e.Reason, Probability: e.Probability, Points: namedPoints(a.NamedPoints()),
	}
}

func namedPoints(bounds []estimate.PointBound) (points []wire.NamedPoint) {
	for _, b := range bounds {
		points = append(points, wire.NamedPoint{Name: b.Name, Position: wire.PointOf(b.Position), Shape: b.Shape})
	}
	return points
}

// pointMarkers draws each named point's bound and its name. Given no bounds, it deletes them.
func (o *Object) pointMarkers(header wire.Header, instance int, bounds []estimate.PointBound, colour wire.ColorRGBA) (markers []wire.Marker) {
	for id := range o.NamedPoints {
		markers = append(markers, o.blankMarker(header, "points", instance, id, markerSphere), o.blankMarker(header, "point_names", instance, id, markerText))
	}
	if bounds == nil {
		return deleted(markers)
	}
	for id, b := range bounds {
		drawShape(&markers[2*id], b.Position, b.Shape, colour)
		write(&markers[2*id+1], b.Name, b.Position, geom.Norm(o.BoxSize)/20)
	}
	return markers
}
