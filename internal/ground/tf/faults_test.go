package tf

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/wire"
)

// A listener is a Tree or a Buffer, which must follow the same rules.
type listener struct {
	add    func(wire.TransformStamped, bool)
	lookup func(stamp time.Duration) (geom.Pose, error)
	warned *[]string
}

func inBagAndLive(t *testing.T, test func(t *testing.T, l listener)) {
	t.Helper()
	var warned []string
	warn := func(text string) { warned = append(warned, text) }
	tree := NewTree(LongestGap)
	tree.Warn = warn
	test(t, listener{tree.Add, func(stamp time.Duration) (geom.Pose, error) { return tree.Lookup("odom", "camera", stamp) }, &warned})
	warned = nil
	b := NewBuffer(warn)
	test(t, listener{b.Add, func(stamp time.Duration) (geom.Pose, error) { return b.tree.Lookup("odom", "camera", stamp) }, &warned})
}

func says(err error, words string) bool { return err != nil && strings.Contains(err.Error(), words) }

func TestWhatTF2DropsIsDroppedAndNamedOnce(t *testing.T) {
	scaled := func(by float64) wire.TransformStamped {
		m := transform("odom", "camera", 50*ms, 9, 0)
		m.Transform.Rotation.W *= by
		return m
	}
	for want, bad := range map[string]wire.TransformStamped{
		"length 1.01": scaled(1.006), "length 0.5": scaled(0.5), "length 0": scaled(0),
		"empty":      transform("", "camera", 50*ms, 9, 0),
		"own parent": transform("/camera", "camera", 50*ms, 9, 0),
		"not finite": transform("odom", "camera", 50*ms, math.NaN(), 0),
	} {
		inBagAndLive(t, func(t *testing.T, l listener) {
			for _, m := range []wire.TransformStamped{transform("odom", "camera", 0, 0, 0), bad, bad, transform("odom", "camera", 100*ms, 2, 0)} {
				l.add(m, false)
			}
			if pose, err := l.lookup(50 * ms); err != nil || pose.T[0] != 1 || len(*l.warned) != 1 || !strings.Contains((*l.warned)[0], want) {
				t.Errorf("%s: %v, %v, %q", want, pose.T, err, *l.warned)
			}
		})
	}
	if err := check(scaled(1.004)); err != nil {
		t.Error(err)
	}
}

func TestOnlyALinkThatDoesNotChangeMayBeSlow(t *testing.T) {
	for _, c := range []struct {
		gap    time.Duration
		x, yaw float64
		passes bool
	}{{250 * ms, 1, 1, true}, {251 * ms, 0.002, 0, false}, {time.Second, 0, 0.002, false}, {5 * time.Second, 1, 0, false}, {5 * time.Second, 1e-4, 1e-4, true}, {11 * time.Second, 0, 0, false}} {
		inBagAndLive(t, func(t *testing.T, l listener) {
			l.add(transform("odom", "camera", 0, 0, 0), false)
			l.add(transform("odom", "camera", c.gap, c.x, c.yaw), false)
			if _, err := l.lookup(c.gap / 2); (err == nil) != c.passes {
				t.Errorf("%+v: %v", c, err)
			}
		})
	}
}

func TestTwoParentsAreBothNamed(t *testing.T) {
	inBagAndLive(t, func(t *testing.T, l listener) {
		for i, parent := range []string{"odom", "wheels", "wheels", "odom"} {
			l.add(transform(parent, "camera", time.Duration(i)*10*ms, 0, 0), false)
		}
		for _, stamp := range []time.Duration{5 * ms, 10 * ms, 15 * ms, 25 * ms} {
			if _, err := l.lookup(stamp); !says(err, `camera has the parents ["odom" "wheels"]`) {
				t.Errorf("at %v: %v", stamp, err)
			}
		}
		if len(*l.warned) != 1 || !strings.Contains((*l.warned)[0], `"odom" and "wheels"`) {
			t.Error(*l.warned)
		}
	})
}

func TestAnImageTakesTheStaticPoseThatWasInForce(t *testing.T) {
	tree := NewTree(LongestGap)
	var warned string
	tree.Warn = func(text string) { warned += text }
	tree.Pass(100 * ms)
	tree.Add(transform("base", "camera", 9000*ms, 1, 0), true)
	tree.Add(transform("odom", "base", 0, 0, 0), false)
	tree.Add(transform("odom", "base", 250*ms, 0, 0), false)
	tree.Pass(200 * ms)
	tree.Add(transform("base", "camera", 0, 1.3, 0), true)
	tree.Pass(300 * ms)
	tree.Add(transform("odom", "base", 0, 10, 0), true)
	for stamp, want := range map[time.Duration]float64{100: 1, 200: 1, 240: 1.3, 400: 11.3} {
		if fix, err := tree.Locate("odom", "camera", stamp*ms, &Limits{Clock: ms}); err != nil || fix.Pose.T[0] != want || *fix.Slack != (Slack{}) {
			t.Errorf("at %d ms: %+v, %v", stamp, fix, err)
		}
	}
	if tree.Still("base", "camera") || !strings.Contains(warned, "changes by 0.300 m") || !strings.Contains(warned, "static and as a moving") {
		t.Error(warned)
	}
}

func TestLatePosesGoInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBuffer(nil)
		const start = time.Minute
		for _, i := range posetest.Rand(2).Perm(20) {
			b.Add(transform("odom", "camera", start+time.Duration(i)*200*ms, float64(i), 0), false)
		}
		b.Add(transform("odom", "camera", 0, 99, 0), false)
		for i := range 19 {
			if x := xAt(t, b, start+time.Duration(i)*200*ms+100*ms); x != float64(i)+0.5 {
				t.Errorf("after pose %d, x is %g", i, x)
			}
		}
	})
}

func TestAPoseFromAnotherTimeDoesNotStay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBuffer(nil)
		send := func(x float64, stamps ...time.Duration) {
			for _, stamp := range stamps {
				b.Add(transform("odom", "camera", stamp*ms, x, 0), false)
			}
		}
		send(1, 4000, 9e9, 4100, 4200)
		afterOutlier := xAt(t, b, 4150*ms)
		xAt(t, b, 100*ms)
		// The first run's last pose comes after the second run's first image.
		send(1, 4300)
		send(2, 4000, 4200)
		if got := fmt.Sprint(afterOutlier, xAt(t, b, 4100*ms), xAt(t, b, 4250*ms)); got != "1 2 NaN" {
			t.Error(got)
		}
	})
}

// circling is a drone's pose, at 2 m/s.
func circling(stamp time.Duration) geom.Pose {
	angle := stamp.Seconds()
	return geom.Pose{R: geom.Exp(geom.Vec{0, 0, angle}), T: geom.Vec{2 * math.Cos(angle), 2 * math.Sin(angle), 1}}
}

// publish gives a link's transforms for six seconds.
func publish(start, period time.Duration, pose func(time.Duration) geom.Pose) (all []wire.TransformStamped) {
	for stamp := start; stamp < 6*time.Second; stamp += period {
		m := transform("odom", "camera", stamp, 0, 0)
		m.Transform = wire.TransformOf(pose(stamp))
		all = append(all, m)
	}
	return all
}

func TestTwoPublishersOfALinkAreRefused(t *testing.T) {
	rng := posetest.Rand(3)
	offBy := func(e [6]float64) func(time.Duration) geom.Pose {
		return func(stamp time.Duration) geom.Pose {
			pose := geom.Displace(circling(stamp), e)
			pose.T = geom.Add(pose.T, geom.Scale(0.001, posetest.Gaussian(rng)))
			return pose
		}
	}
	for name, second := range map[string][]wire.TransformStamped{
		"as fast":     publish(7*ms, 20*ms, offBy([6]float64{0.05})),
		"faster":      publish(1*ms, 7*ms, offBy([6]float64{0, 0, 0.05})),
		"slow":        publish(7*ms, time.Second, offBy([6]float64{0, 0.05})),
		"turned":      publish(7*ms, 33*ms, offBy([6]float64{3: 0.02})),
		"stuck":       publish(7*ms, 100*ms, func(time.Duration) geom.Pose { return geom.Pose{R: geom.Identity} }),
		"same stamps": publish(0, 20*ms, offBy([6]float64{0.05})),
	} {
		both := slices.Concat(publish(0, 20*ms, offBy([6]float64{})), second)
		slices.SortStableFunc(both, func(a, b wire.TransformStamped) int {
			return int(a.Header.Stamp.SinceEpoch() - b.Header.Stamp.SinceEpoch())
		})
		inBagAndLive(t, func(t *testing.T, l listener) {
			for _, m := range both {
				l.add(m, false)
			}
			for stamp := 500 * ms; stamp < 5950*ms; stamp += 333 * ms {
				if _, err := l.lookup(stamp); !says(err, "two nodes publish it") || !says(err, "camera") {
					t.Fatalf("%s, at %v: %v", name, stamp, err)
				}
			}
		})
	}
}

func TestOnePublishersRoughPathPasses(t *testing.T) {
	rng := posetest.Rand(4)
	along := func(x func(seconds float64) float64) func(time.Duration) geom.Pose {
		return func(stamp time.Duration) geom.Pose {
			return geom.Pose{R: geom.Identity, T: geom.Vec{x(stamp.Seconds())}}
		}
	}
	for name, pose := range map[string]func(time.Duration) geom.Pose{
		"noise":       along(func(float64) float64 { return 0.02 * rng.NormFloat64() }),
		"corrections": along(func(s float64) float64 { return 0.05 * math.Floor(2*s) }),
		"to and fro":  along(func(s float64) float64 { return math.Abs(math.Mod(s, 1) - 0.5) }),
		"repeats":     func(stamp time.Duration) geom.Pose { return circling(stamp.Truncate(40 * ms)) },
		"late stamps": func(stamp time.Duration) geom.Pose { return circling(stamp - stamp%(60*ms)/3) },
	} {
		inBagAndLive(t, func(t *testing.T, l listener) {
			for i, m := range publish(0, 20*ms, pose) {
				l.add(m, false)
				if i%5 != 0 {
					continue
				}
				if _, err := l.lookup(m.Header.Stamp.SinceEpoch()); err != nil {
					t.Fatalf("%s: %v", name, err)
				}
			}
		})
	}
}

func TestALocaliserMayRepeatAPoseAndThenCorrectIt(t *testing.T) {
	b := NewBuffer(nil)
	for i := range 9 {
		stamp := time.Duration(i+1) * 100 * ms
		b.Add(transform("odom", "camera", stamp, float64(i), 0), false)
		b.Add(transform("odom", "camera", stamp, float64(i+1), 0), false)
		if pose, err := b.tree.Lookup("odom", "camera", stamp); err != nil || pose.T[0] != float64(i+1) {
			t.Errorf("%v, %v", pose.T, err)
		}
	}
}
