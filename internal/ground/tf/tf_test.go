package tf

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/wire"
)

const ms = time.Millisecond

// transform is x along the parent's x, and turned by yaw.
func transform(parent, child string, stamp time.Duration, x, yaw float64) wire.TransformStamped {
	return wire.TransformStamped{
		Header: wire.Header{Stamp: wire.TimeOf(stamp), FrameID: parent}, ChildFrameID: child,
		Transform: wire.TransformOf(geom.Pose{R: geom.Exp(geom.Vec{0, 0, yaw}), T: geom.Vec{x, 0, 0}}),
	}
}

func TestLookupGoesUpAndDownAndTurnsTheShorterWay(t *testing.T) {
	tree := NewTree(time.Second)
	tree.Add(transform("odom", "base", 2000*ms, 5, -3*math.Pi/4), false)
	tree.Add(transform("/odom", "/base", 1000*ms, 1, 3*math.Pi/4), false)
	tree.Add(transform("base", "camera", 0, 0.5, 0), true)
	tree.Add(transform("odom", "dock", 99000*ms, 1, math.Pi/2), true)
	// This link is above both TF frames, so its lack at the stamp does not matter.
	tree.Add(transform("map", "odom", 0, 7, 0), false)

	pose, err := tree.Lookup("dock", "/camera", 1500*ms)
	wantR := geom.Exp(geom.Vec{0, 0, math.Pi / 2})
	if err != nil || !floats.EqualApprox(pose.T[:], []float64{0, -1.5, 0}, 1e-12) || !floats.EqualApprox(pose.R[:], wantR[:], 1e-12) {
		t.Errorf("%v, %v", pose, err)
	}
	if !tree.Still("dock", "map") || tree.Still("dock", "camera") {
		t.Error("only the way through base moves")
	}
}

func TestWhatCannotBeKnownIsRefusedWithItsCause(t *testing.T) {
	tree := NewTree(time.Second)
	for _, stamp := range []time.Duration{1000 * ms, 2000 * ms, 4000 * ms} {
		tree.Add(transform("odom", "base", stamp, stamp.Seconds(), 0), false)
	}
	tree.Add(transform("map", "base", 4500*ms, 0, 0), false)
	tree.Add(transform("arm", "hand", 0, 0, 0), true)
	tree.Add(transform("hen", "egg", 0, 0, 0), true)
	tree.Add(transform("egg", "hen", 0, 0, 0), true)
	tree.Add(transform("odom", "lost", 0, math.NaN(), 0), true)
	tree.Add(wire.TransformStamped{Header: wire.Header{FrameID: "odom"}, ChildFrameID: "zero"}, true)
	for _, c := range []struct {
		source string
		stamp  time.Duration
		want   string
	}{
		{"base", 0, "base has no pose at 0.000 s, which is outside its poses, from 1.000 to 4.500 s"},
		{"base", 4501 * ms, "no pose at 4.501 s"},
		{"base", 3000 * ms, "within 1s of each other"},
		{"base", 4200 * ms, `the parents ["map" "odom"]`},
		{"hand", 1000 * ms, `does not link "hand" (below "arm") to "odom"`},
		{"hen", 1000 * ms, "loop"},
		{"lost", 1000 * ms, "does not link"},
		{"zero", 1000 * ms, "does not link"},
	} {
		if _, err := tree.Lookup("odom", c.source, c.stamp); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s at %v: %v", c.source, c.stamp, err)
		}
	}
}

// xAt waits for at most a second, and is NaN without an answer.
func xAt(t *testing.T, b *Buffer, stamp time.Duration) float64 {
	ctx, stop := context.WithTimeout(t.Context(), time.Second)
	defer stop()
	fix, err := b.Locate(ctx, "odom", "camera", stamp, nil)
	if err != nil {
		return math.NaN()
	}
	return fix.Pose.T[0]
}

func TestABufferWaitsForLateTransformsAndNoLonger(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBuffer(nil)
		b.Add(transform("odom", "camera", 0, 0, 0), false)
		time.AfterFunc(300*ms, func() { b.Add(transform("odom", "camera", 100*ms, 8, 0), false) })
		start := time.Now()
		if x := xAt(t, b, 25*ms); x != 2 || time.Since(start) != 300*ms {
			t.Errorf("%g after %v", x, time.Since(start))
		}
		if x := xAt(t, b, 101*ms); !math.IsNaN(x) || time.Since(start) != 1300*ms {
			t.Errorf("%g after %v", x, time.Since(start))
		}
	})
}

func TestAfterTimeGoesBackTheOldPosesAreNeverUsed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBuffer(nil)
		b.Add(transform("base", "camera", 0, 100, 0), true)
		run := func(x float64, stamps ...time.Duration) {
			for _, stamp := range stamps {
				b.Add(transform("odom", "base", stamp*ms, x, 0), false)
			}
		}
		expect := func(why string, stamp time.Duration, want string) {
			if got := fmt.Sprint(xAt(t, b, stamp*ms)); got != want {
				t.Errorf("%s: x is %s, not %s", why, got, want)
			}
		}
		run(1, 0, 500, 5000, 4950)
		expect("slightly out of order", 4000, "101")
		run(2, 100, 600)
		expect("TF goes back first", 500, "102")
		run(2, 5000)
		expect("the second run", 4000, "102")
		expect("the images go back first", 500, "NaN")
		run(3, 400, 600)
		expect("the third run", 550, "103")
	})
}

func TestALivePoseMayBeCorrectedUnlessItHasNoStamp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for stamp, want := range map[time.Duration]string{0: "NaN", time.Second: "2"} {
			b := NewBuffer(nil)
			b.Add(transform("odom", "camera", stamp, 1, 0), false)
			b.Add(transform("odom", "camera", stamp, 2, 0), false)
			if got := fmt.Sprint(xAt(t, b, stamp)); got != want {
				t.Errorf("at %v x is %s, not %s", stamp, got, want)
			}
		}
	})
}

func TestABuffersMemoryIsBounded(t *testing.T) {
	b := NewBuffer(nil)
	b.Add(transform("base", "camera", 0, 1, 0), true)
	for i := range time.Duration(mostSamples + 100) {
		b.Add(transform("odom", "base", i*time.Second, 1, 0), false)
		b.Add(transform("odom", "fast", i, 0, 0), false)
		if i%2 == 0 {
			b.Add(transform("odom", fmt.Sprint("tag", i), i, 0, 0), false)
		}
	}
	links := b.tree.links
	if len(links) != mostLinks || len(links["base"].moving) != 11 || len(links["fast"].moving) != mostSamples {
		t.Errorf("%d links, with %d and %d samples", len(links), len(links["base"].moving), len(links["fast"].moving))
	}
	if x := xAt(t, b, (mostSamples+99)*time.Second); x != 2 {
		t.Errorf("the links in use were lost: x is %g", x)
	}
}

func TestTheClocksLimitCostsAllThatTheCameraMoves(t *testing.T) {
	rng := posetest.Rand(1)
	const stamp, clock = 500 * ms, 70 * ms
	reached := 0.0
	for trial := range 60 {
		tree := NewTree(time.Second)
		add := func(parent, child string, at time.Duration, size float64, static bool) {
			m := transform(parent, child, at, 0, 0)
			m.Transform = wire.TransformOf(geom.Pose{R: geom.Exp(geom.Scale(size, posetest.Gaussian(rng))), T: geom.Add(geom.Vec{2}, geom.Scale(size, posetest.Gaussian(rng)))})
			tree.Add(m, static)
		}
		// The way from dock to camera goes up one link and down three. In most trials only one of them moves.
		for i, names := range [][2]string{{"odom", "dock"}, {"odom", "base"}, {"base", "gimbal"}} {
			for at := time.Duration(0); at < time.Second; at += 30 * ms {
				add(names[0], names[1], at, []float64{0.01, 0.1, 1}[trial%3], trial%4 != i && trial%4 != 3)
			}
		}
		add("gimbal", "camera", 0, 1, true)
		fix, err := tree.Locate("dock", "camera", stamp, &Limits{Clock: clock})
		if err != nil || fix.Unsure != nil {
			t.Fatal(err, fix.Unsure)
		}
		farthest := 0.0
		for at := stamp - clock; at <= stamp+clock; at += ms {
			pose, _ := tree.Lookup("dock", "camera", at)
			e := geom.Offset(fix.Pose, pose)
			shift, turn := geom.Norm(geom.Vec(e[:3])), geom.AngleOfChord(geom.Norm(geom.Vec(e[3:])))
			if shift > fix.Slack.Shift+1e-9 || turn > fix.Slack.Turn+1e-9 {
				t.Fatalf("at %v the camera is %g m and %g rad off, and the slack is %v", at, shift, turn, fix.Slack)
			}
			farthest = max(farthest, shift/fix.Slack.Shift)
		}
		reached += farthest / 60
	}
	if reached < 0.4 {
		t.Errorf("the camera uses only %.2f of its slack", reached)
	}
}

func TestABufferWaitsForTheEndOfTheClocksLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := NewBuffer(nil)
		b.Add(transform("odom", "camera", 0, 0, 0), false)
		b.Add(transform("odom", "camera", 100*ms, 0, 0), false)
		time.AfterFunc(300*ms, func() { b.Add(transform("odom", "camera", 200*ms, 8, 0), false) })
		ctx, stop := context.WithTimeout(t.Context(), time.Second)
		defer stop()
		limits := &Limits{Slack: Slack{Shift: 1, Turn: 0.5}, Clock: 25 * ms}
		if fix, _ := b.Locate(ctx, "odom", "camera", 100*ms, limits); fix.Slack == nil || *fix.Slack != (Slack{Shift: 3, Turn: 0.5}) {
			t.Errorf("%+v", fix)
		}
		if fix, err := b.Locate(ctx, "odom", "camera", 200*ms, limits); err != nil || fix.Slack != nil || fix.Unsure == nil {
			t.Errorf("%+v, %v", fix, err)
		}
	})
}

func TestOnlyTheCamerasOwnFrameNeedsNoLimits(t *testing.T) {
	tree := NewTree(time.Second)
	tree.Add(transform("base", "camera", 0, 1, 0), true)
	for target, vouched := range map[string]bool{"base": false, "/camera": true} {
		if fix, err := tree.Locate(target, "camera", 0, nil); err != nil || (fix.Slack != nil) != vouched {
			t.Errorf("%s: %+v, %v", target, fix, err)
		}
	}
}

func TestLimitsAreThreeNumbersInTheirUnits(t *testing.T) {
	if l, err := NewLimits([]float64{0.01, 90, 0.005}); err != nil || *l != (Limits{Slack{0.01, math.Pi / 2}, 5 * ms}) {
		t.Errorf("%v, %v", l, err)
	}
	for _, numbers := range [][]float64{{0, 0}, {0, 0, 0, 0}, {-1, 0, 0}, {0, math.NaN(), 0}, {0, 181, 0}, {0, 0, 5}} {
		if _, err := NewLimits(numbers); err == nil {
			t.Errorf("%v is taken", numbers)
		}
	}
}
