package messages

import (
	"testing"

	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/uncertainty"
)

// bodies are those of one type.
func bodies[T any](all []Message) (found []T) {
	for _, m := range all {
		if body, ok := m.Body.(T); ok {
			found = append(found, body)
		}
	}
	return found
}

func diagonal(values ...float64) (shape [36]float64) {
	for i, x := range values {
		shape[7*i] = x
	}
	return shape
}

func TestNamedPointsAreSentAndDrawnUntilTheObjectIsLost(t *testing.T) {
	car := &Object{Object: &object.Object{Name: "car", NamedPoints: []object.NamedPoint{{Name: "roof", At: geom.Vec{0, 0, 1}}}}}
	o := &estimate.Observation{Object: car.Object, Instance: 1, Fixed: capture.Fixed{Name: "odom", Camera: &geom.Pose{R: geom.Identity, T: geom.Vec{5, 0, 0}}}}
	bound := uncertainty.Bound{Status: uncertainty.OK, Centre: geom.Pose{R: geom.Identity}, Shape: diagonal(1, 1, 1, 0.1, 0.1, 0.1), Translation: geom.Identity}
	frame := func(a estimate.Answer) (wire.NamedPoints, wire.Marker) {
		out := Objects{car}.Others([]estimate.Answer{a})
		markers := bodies[wire.MarkerArray](out)[0].Markers
		return bodies[wire.NamedPoints](out)[0], markers[len(markers)-2]
	}

	sent, sphere := frame(estimate.Answer{Bound: bound, Observation: o, Probability: 0.9})
	roof := wire.Point{X: 5, Z: 1}
	if sent.Header.FrameID != "odom" || sent.Instance != 1 || sent.Probability != 0.9 || sent.Points[0].Name != "roof" || sent.Points[0].Position != roof {
		t.Errorf("%+v", sent)
	}
	if sphere.Ns != "points_1" || sphere.Action == markerDelete || sphere.Pose.Position != roof || sphere.Scale.Z != 2*geom.LongestAxis(sent.Points[0].Shape) {
		t.Errorf("%+v", sphere)
	}

	sent, sphere = frame(estimate.Answer{Bound: uncertainty.Bound{Status: uncertainty.Failed, Reason: "why"}, Observation: o, Probability: 0.9})
	if sent.Status == wire.StatusOK || sent.Reason != "why" || sent.Probability != 0 || sent.Points != nil || sphere.Action != markerDelete {
		t.Errorf("%+v\n%+v", sent, sphere)
	}
}
