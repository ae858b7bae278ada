package flights_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"sort"
	"strings"
	"testing"
	"time"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/calibration/flights"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
)

var realPaths = flag.Bool("paths", false, "judge the state on the real paths in ../shared/data/motion")

// piecesOf cuts a path of the TUM RGB-D set into flights of three seconds, and leaves out those with a gap.
func piecesOf(t *testing.T, name string) (pieces []calibrationtest.Flight) {
	text, err := os.ReadFile("../../../../shared/data/motion/" + name)
	if err != nil {
		t.Skip("the public data in ../shared is absent")
	}
	var times []float64
	var poses []geom.Pose
	for line := range strings.Lines(string(text)) {
		var at float64
		var p geom.Vec
		var q geom.Quat
		if _, err := fmt.Sscan(line, &at, &p[0], &p[1], &p[2], &q[1], &q[2], &q[3], &q[0]); err == nil {
			times, poses = append(times, at), append(poses, geom.Pose{R: geom.FromQuat(q), T: p})
		}
	}
	const length, before, after, longestGap = 3, 0.2, 0.6, 0.12
	for start := times[0] + before; start+length+after < times[len(times)-1]; start += length {
		first, last := sort.SearchFloat64s(times, start-before), sort.SearchFloat64s(times, start+length+after)
		gap := 0.0
		for i := max(1, first); i <= last; i++ {
			gap = max(gap, times[i]-times[i-1])
		}
		pose := func(seconds float64) geom.Pose {
			i := sort.SearchFloat64s(times, start+seconds)
			step := geom.Offset(poses[i-1], poses[i])
			for k := range step {
				step[k] *= (start + seconds - times[i-1]) / (times[i] - times[i-1])
			}
			return geom.Displace(poses[i-1], step)
		}
		if gap <= longestGap {
			pieces = append(pieces, calibrationtest.Flight{Pose: pose, Frames: 30 * length, HiddenFrom: 20 + 7*len(pieces)%40, HiddenFor: 3 + 5*len(pieces)%12})
		}
	}
	return pieces
}

// limitsOf are the greatest rates from frame to frame.
func limitsOf(pieces []calibrationtest.Flight) *motion.Limits {
	var l motion.Limits
	for _, f := range pieces {
		for i := range f.Frames + 15 {
			pose, velocity := f.Truth(calibrationtest.Stamp(i))
			next, later := f.Truth(calibrationtest.Stamp(i + 1))
			step := geom.Offset(pose, next)
			l.Speed = max(l.Speed, geom.Norm(velocity))
			l.Acceleration = max(l.Acceleration, 30*geom.Norm(geom.Sub(later, velocity)))
			l.Turn = max(l.Turn, 30*geom.Norm(geom.Vec(step[3:])))
		}
	}
	return &l
}

func TestRealPaths(t *testing.T) {
	if !*realPaths {
		t.Skip("this is a measurement; ask for it with -paths")
	}
	xyz, desk := piecesOf(t, "fr1_xyz_truth.txt"), piecesOf(t, "fr2_desk_truth.txt")
	both := slices.Concat(xyz, desk)
	even, odd := calibration.Thin(both, 2), calibration.Thin(both[1:], 2)
	t.Logf("%d pieces of fr1_xyz, and %d of fr2_desk", len(xyz), len(desk))
	studio := calibrationtest.NewStudio(t)
	learnt := func(pieces []calibrationtest.Flight) estimate.Promises {
		_, promises := calibrate(t, calibration.Request{Model: studio.Model, Alpha: 0.1}, studio.Fly(pieces, 5))
		return promises
	}
	judge := func(name string, promises estimate.Promises, pieces []calibrationtest.Flight) {
		var soon, later, hidden tally
		studio.Replay(pieces, promises, func(f calibrationtest.Flight, i int, _ estimate.Answer, e *estimate.Estimator) {
			s := e.States(calibrationtest.Stamp(i) + 100*time.Millisecond)[0]
			soon.add(f, s)
			later.add(f, e.States(calibrationtest.Stamp(i) + 500*time.Millisecond)[0])
			if f.Hides(i) {
				hidden.add(f, s)
			}
		})
		t.Logf("%s\n0.1 s: %v\n0.5 s: %v\nhidden: %v", name, &soon, &later, &hidden)
		if !(soon.coverage() > 0.8) {
			t.Errorf("%s: too few hold", name)
		}
	}

	// Pieces that touch would count as one recording.
	onEven := learnt(even)
	judge("learnt on every other piece, and tested on the rest", onEven, odd)
	judge("learnt on fr2_desk, and tested on fr1_xyz", learnt(calibration.Thin(desk, 2)), xyz)
	limits := limitsOf(both)
	judge(fmt.Sprintf("the limits %.2f, %.1f and %.0f", limits.Speed, limits.Acceleration, limits.Turn*180/math.Pi), onEven.WithLimits(limits), odd)

	var car struct{ State *flights.State }
	text, err := os.ReadFile("../../../models/racecar/calibration.json")
	if err != nil || json.Unmarshal(text, &car) != nil || car.State == nil {
		t.Fatal("the car's state cannot be read: ", err)
	}
	promise := onEven[studio.Model.Object]
	promise.Motion = car.State.Basis(0.1, 0)
	judge("the shipped car's scores", estimate.Promises{studio.Model.Object: promise}, both)
}
