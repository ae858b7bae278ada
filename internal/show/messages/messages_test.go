package messages

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/msgs/msg"
	"slue/uncertainty"
)

func TestStatusConstantsMatchTheDefinition(t *testing.T) {
	for value, status := range statuses {
		if line := "uint8 " + strings.ToUpper(string(status)) + "=" + string(rune('0'+value)); !strings.Contains(msg.PoseEllipsoid, line) {
			t.Errorf("the definition lacks %q", line)
		}
	}
}

func TestEachConeJustHoldsItsAxis(t *testing.T) {
	rng := posetest.Rand(1)
	s := posetest.Table.Scene(rng)
	r := &estimate.Answer{Observation: &estimate.Observation{Object: &object.Object{}}, Bound: uncertainty.Solve(t.Context(), uncertainty.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Radii: s.Radii}, uncertainty.Options{})}
	markers := (&Object{Object: &object.Object{BoxSize: geom.Vec{2}}}).Markers(r)
	squares, axes := geom.Eigen(r.Rotation)
	for axis := range 3 {
		rim := markers[3+2*axis].Points[1]
		drawn, widest := math.Acos([]float64{rim.X, rim.Y, rim.Z}[axis]), 0.0
		for range 5000 {
			u := geom.Unit(posetest.Gaussian(rng))
			rho := geom.Apply(axes, geom.Vec{u[0] * math.Sqrt(squares[0]), u[1] * math.Sqrt(squares[1]), u[2] * math.Sqrt(squares[2])})
			turned := geom.Displace(r.Centre, [6]float64{3: rho[0], 4: rho[1], 5: rho[2]})
			widest = max(widest, math.Acos(geom.Dot(geom.Column(turned.R, axis), geom.Column(r.Centre.R, axis))))
		}
		if widest > drawn+1e-9 || widest < 0.99*drawn {
			t.Errorf("axis %d sweeps %g, and its cone is %g", axis, widest, drawn)
		}
	}
}

func TestAnInstanceThatGoesHasItsMarkersDeletedOnce(t *testing.T) {
	car := &Object{Object: &object.Object{Name: "car"}, Namespace: "car/"}
	frame := func(instances ...int) (namespaces []string) {
		var answers []estimate.Answer
		for _, instance := range instances {
			answers = append(answers, estimate.Answer{Observation: &estimate.Observation{Object: car.Object, Instance: instance}})
		}
		out := Objects{car}.Others(answers)
		for _, marker := range out[len(out)-1].Body.(wire.MarkerArray).Markers {
			if marker.Type == markerSphere {
				namespaces = append(namespaces, marker.Ns)
			}
		}
		return namespaces
	}
	frame(0, 2)
	if got := [][]string{frame(2), frame(2)}; !reflect.DeepEqual(got, [][]string{{"car/ellipsoid_2", "car/ellipsoid"}, {"car/ellipsoid_2"}}) {
		t.Error(got)
	}
}

func TestEveryEllipsoidIsInTheTargetFrame(t *testing.T) {
	rng := posetest.Rand(2)
	fixed := capture.Fixed{Name: "odom", Camera: &geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{1, 2, 3}}}
	bound := uncertainty.Bound{Status: uncertainty.OK, Centre: geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{0, 0, 2}}, Shape: [36]float64{1}}
	a := estimate.Answer{Bound: bound, Observation: &estimate.Observation{Object: &object.Object{}, Fixed: fixed}}
	out := Ellipsoids([]estimate.Answer{a})
	array := out[1].Body.(wire.PoseEllipsoidArray)
	for _, m := range []wire.PoseEllipsoid{out[0].Body.(wire.PoseEllipsoid), array.Ellipsoids[0]} {
		if array.Header.FrameID != "odom" || m.Header != array.Header || m.Pose != wire.PoseOf(fixed.Place(bound.Centre)) || m.Shape != a.Placed().Shape {
			t.Errorf("%+v", m)
		}
	}
}
