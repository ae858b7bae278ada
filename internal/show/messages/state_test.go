package messages

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
	"slue/internal/object"
)

// driving faces and moves along the frame's y axis, and rolls about it.
func driving(o *Object, instance int, age time.Duration, probability float64) estimate.State {
	grown := 0.01 * (1 + age.Seconds())
	return estimate.State{Object: o.Object, Header: wire.Header{FrameID: "odom"}, State: motion.State{
		Instance: instance, Age: age, Probability: probability, Basis: motion.Stated,
		Centre:   geom.Pose{R: geom.Exp(geom.Vec{0, 0, math.Pi / 2}), T: geom.Vec{1, 2 * age.Seconds(), 0}},
		Velocity: geom.Vec{0, 2, 0}, Spin: geom.Vec{0, 3, 0}, Translation: geom.Mat{0: grown, 4: grown, 8: grown},
		Shape: diagonal(1, 1, 1, 0.1, 0.1, 0.1), Covariance: diagonal(1, 2, 3, 4, 5, 6), TwistCovariance: diagonal(1, 2, 3, 4, 5, 6),
	}}
}

func named(name string) *Object {
	return &Object{Object: &object.Object{Name: name, BoxSize: geom.Vec{0.4}}, PoseTopic: "~/" + name + "/pose"}
}

func TestOdometryHasItsTwistInTheObjectsAxes(t *testing.T) {
	car := named("car")
	s := driving(car, 1, 0, 0.9)
	m := car.Odometry(&s)
	v, w, covariance := m.Twist.Twist.Linear, m.Twist.Twist.Angular, diagonal(2, 1, 3, 5, 4, 6)
	if !floats.EqualApprox([]float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z}, []float64{2, 0, 0, 3, 0, 0}, 1e-12) || !floats.EqualApprox(m.Twist.Covariance[:], covariance[:], 1e-12) {
		t.Errorf("%+v", m.Twist)
	}
	if m.Header.FrameID != "odom" || m.ChildFrameID != "car_1" || m.Pose.Covariance != s.Covariance || m.Pose.Pose != State(&s).Pose {
		t.Errorf("%+v", m)
	}
}

func TestOdometryIsOfEachObjectsFirstUsableInstance(t *testing.T) {
	car, cone := named("car"), named("cone")
	unseen := estimate.State{Object: cone.Object, State: motion.State{Status: motion.Unseen}}
	states := []estimate.State{driving(car, 0, 2*motion.Horizon, 0), driving(car, 1, 0, 0), driving(car, 2, 0, 0.9), unseen}
	for promisedOnly, want := range map[bool]string{false: "car_1", true: "car_2"} {
		car.PromisedOnly = promisedOnly
		out := Objects{car, cone}.States(states)
		odometry := bodies[wire.Odometry](out)
		if len(bodies[wire.State](out)) != len(states) || len(odometry) != 1 || odometry[0].ChildFrameID != want || out[len(out)-1].Topic != "~/car/odometry" {
			t.Errorf("%+v", odometry)
		}
	}
}

func TestLocateAnswersForTheObjectThatIsNamed(t *testing.T) {
	car, cone := named("car"), named("cone")
	car.NamedPoints = []object.NamedPoint{{Name: "nose", At: geom.Vec{1, 0, 0}}}
	late := driving(cone, 0, 0, 0.9)
	late.Status = motion.OutOfReach
	late.Reason = "too early"
	locate := func(name string) []wire.State {
		return Objects{car, cone}.Located([]estimate.State{driving(car, 0, 0, 0.9), late}, name).States
	}
	if all := locate(""); len(all) != 2 || all[0].Basis != wire.BasisStated || math.Abs(all[0].Points[0].Position.Y-1) > 1e-12 {
		t.Errorf("%+v", all)
	}
	if one := locate("cone"); len(one) != 1 || one[0].Status != wire.StateOutOfReach || one[0].Reason != "too early" || one[0].Probability != 0 {
		t.Errorf("%+v", one)
	}
	if none := locate("cat"); len(none) != 1 || none[0].Status != wire.StateNoSuchObject || !strings.Contains(none[0].Reason, `["car" "cone"]`) {
		t.Errorf("%+v", none)
	}
}

func TestStateMarkersGrowAlongTheArrowAndGoAtTheHorizon(t *testing.T) {
	car := named("car")
	statesAt := func(stamp time.Duration) []estimate.State { return []estimate.State{driving(car, 0, stamp, 0.9)} }
	drawn := func(stamp time.Duration) (added []wire.Marker, all int) {
		markers := Objects{car}.StateMarkers(statesAt, stamp).Markers
		all = len(markers)
		return slices.DeleteFunc(markers, func(m wire.Marker) bool { return m.Action == markerDelete }), all
	}
	fresh, count := drawn(0)
	if label, arrow, now, last := fresh[0], fresh[1], fresh[2], fresh[count-1]; !strings.Contains(label.Text, "90% within 10.0 cm\n2.0 m/s") ||
		now.Scale.X != 0.2 || last.Scale.X <= now.Scale.X || !slices.Equal(arrow.Points, []wire.Point{now.Pose.Position, last.Pose.Position}) {
		t.Errorf("%+v", fresh)
	}
	for _, c := range []struct {
		stamp      time.Duration
		added, all int
	}{{motion.Horizon, count - len(drawnAhead), count}, {2 * motion.Horizon, 0, count}, {3 * motion.Horizon, 0, 0}} {
		if added, all := drawn(c.stamp); len(added) != c.added || all != c.all {
			t.Errorf("at %v, %d of %d markers are added", c.stamp, len(added), all)
		}
	}
}
