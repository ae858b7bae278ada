package motion

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/symmetry"
)

const period = time.Second / 30

// seen is evidence with 3 mm and 0.5° of noise, and an anchor of 2 cm and 3°.
func seen(rng *rand.Rand, instance int, pose geom.Pose) Evidence {
	const shift, turn = 0.003, 0.009
	pose.T = geom.Add(pose.T, geom.Scale(shift, posetest.Gaussian(rng)))
	pose.R = geom.Mul(geom.Exp(geom.Scale(turn, posetest.Gaussian(rng))), pose.R)
	return Evidence{
		Instance: instance, Centre: pose, Covariance: geom.Diagonal(ball(shift).shape, ball(turn).shape),
		Anchor: &Anchor{Translation: ball(0.02).shape, MaxAngle: 0.05},
	}
}

// driving goes along x at 1 m/s, in a lane.
func driving(frame int, lane float64) geom.Pose {
	return geom.Pose{R: geom.Identity, T: geom.Vec{(time.Duration(frame) * period).Seconds(), lane, 0}}
}

func at(frame int, evidence ...Evidence) Moment {
	return Moment{Stamp: time.Duration(frame) * period, Evidence: evidence}
}

func proved() *Filtered {
	proof := &Proof{Period: period, Speed: 1}
	for situation := range proof.Scales {
		// They fall with age, as they do if a filter is too cautious.
		proof.Scales[situation] = [len(Ages)]float64{9, 8, 6, 6, 4, 3, 1, 0.5}
	}
	return &Filtered{Tuning: DefaultTuning, Alpha: 0.1, Proof: proof}
}

func limited(speed, acceleration, turn float64) *Limited {
	return &Limited{Limits: Limits{speed, acceleration, turn}, Alpha: 0.1, Probability: 0.9, Together: true}
}

func bases() map[string]Basis {
	return map[string]Basis{"filtered": proved(), "limited": limited(2, 4, 1)}
}

func off(s State, truth geom.Pose) float64 { return geom.Norm(geom.Sub(s.Centre.T, truth.T)) }

func TestAFalseDetectionDoesNotCaptureTheState(t *testing.T) {
	for name, basis := range bases() {
		for _, spell := range [][2]int{{0, 1}, {20, 21}, {20, 22}, {20, 30}} {
			rng, f := posetest.Rand(1), basis.Start(&object.Object{})
			for i := range spell[1] + 4 + 60 {
				lane := 0.0
				if i >= spell[0] && i < spell[1] {
					lane = 0.6
				}
				s := f.Add(at(i, seen(rng, 0, driving(i, lane))))[0].At(time.Duration(i) * period)
				brief := spell[0] > 0 && spell[1]-spell[0] < convincing
				if (brief || i >= spell[1]+convincing) && off(s, driving(i, 0)) > 0.15 {
					t.Fatalf("%s: with false detections in %v, frame %d is %.2f m off", name, spell, i, off(s, driving(i, 0)))
				}
				if i == spell[1]+63 && s.Probability == 0 {
					t.Errorf("%s: two seconds after false detections in %v, %s", name, spell, s.Reason)
				}
			}
		}
	}
}

func TestAStateGrowsThroughAGapAndEarnsNothingPastTheHorizon(t *testing.T) {
	for name, basis := range bases() {
		rng, f := posetest.Rand(1), basis.Start(&object.Object{})
		for i := range 31 {
			f.Add(at(i, seen(rng, 0, driving(i, 0))))
		}
		reach := 0.0
		for i := 31; i < 70; i++ {
			s := f.Add(at(i))[0].At(time.Duration(i) * period)
			if s.Age != time.Duration(i-30)*period || (s.Probability > 0) != (i <= 60) || geom.LongestAxis(s.Translation) < reach*(1-1e-9) {
				t.Fatalf("%s: frame %d has the age %v, the probability %g, and %.3f m after %.3f", name, i, s.Age, s.Probability, geom.LongestAxis(s.Translation), reach)
			}
			reach = geom.LongestAxis(s.Translation)
			if spread := geom.LongestAxis(s.VelocityShape); i == 31 && (spread > 1 || math.Abs(s.Velocity[0]-1) > 0.2) {
				t.Errorf("%s: the velocity is %.2f to within %.2f", name, s.Velocity, spread)
			}
		}
		if s := f.Add(at(70))[0].At(1e6 * time.Hour); !geom.Finite(s.Shape[:]...) || !geom.Finite(s.Centre.T[:]...) {
			t.Errorf("%s: a far future has the shape %v", name, s.Shape)
		}
		if left := f.Add(at(400)); left != nil {
			t.Errorf("%s: an instance is remembered after 12 s", name)
		}
	}
}

func TestInstancesKeepTheirTracksWhenTheyAreNumberedAnew(t *testing.T) {
	rng, f := posetest.Rand(1), proved().Start(&object.Object{Instances: 2})
	for i := range 20 {
		f.Add(at(i, seen(rng, 0, driving(i, 0)), seen(rng, 1, driving(i, 0.5))))
	}
	f.Add(at(20))
	// Only the second is found again, and so is numbered 0.
	all := f.Add(at(21, seen(rng, 0, driving(21, 0.5))))
	for instance, lane := range []float64{0.5, 0} {
		s := all[instance].At(21 * period)
		if s.Instance != instance || off(s, driving(21, lane)) > 0.03 || math.Abs(s.Velocity[0]-1) > 0.3 || s.Age != time.Duration(2*instance)*period {
			t.Errorf("instance %d is at %.2f, with the velocity %.2f and the age %v", s.Instance, s.Centre.T, s.Velocity, s.Age)
		}
	}
}

func TestLimitsPairNoAnchorsAcrossTheLossOfOneOfSeveral(t *testing.T) {
	for instances, paired := range map[int]bool{1: true, 2: false} {
		rng, f := posetest.Rand(1), limited(2, 4, 1).Start(&object.Object{Instances: instances})
		speeds := map[int]float64{}
		for i := range 22 {
			m := at(i, seen(rng, 0, driving(i, 0)))
			if i == 20 {
				m = at(i)
			}
			speeds[i] = f.Add(m)[0].At(m.Stamp).Velocity[0]
		}
		if speeds[20] < 0.5 || (speeds[21] > 0.5) != paired {
			t.Errorf("with %d instances, the speed is %.2f in the loss and %.2f after it", instances, speeds[20], speeds[21])
		}
	}
}

func TestEquivalentsAreNotAveraged(t *testing.T) {
	group, err := symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}, Turns: new(2), Through: geom.Vec{0.1, 0, 0}}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	halfTurn := geom.Pose{R: geom.Exp(geom.Vec{0, 0, math.Pi}), T: geom.Vec{0.2, 0, 0}}
	for name, basis := range bases() {
		rng, f := posetest.Rand(1), basis.Start(&object.Object{Symmetries: group})
		for i := range 30 {
			one, other := driving(i, 0), geom.Compose(driving(i, 0), halfTurn)
			s := f.Add(at(i, seen(rng, 0, []geom.Pose{one, other}[i%2])))[0].At(time.Duration(i) * period)
			if name == "filtered" && i > 10 && s.Velocity[0] < 0.7 {
				t.Fatalf("the filter starts afresh with each equivalent: frame %d has the velocity %.2f", i, s.Velocity)
			}
			if miss := geom.Sub(s.Velocity, geom.Vec{1, 0, 0}); min(off(s, one), off(s, other)) > 0.02 || s.Age != 0 || s.Probability == 0 ||
				geom.SquaredDistance(s.VelocityShape[:], miss[:]) > 1 {
				t.Fatalf("%s: frame %d is at %.2f with the velocity %.2f and the age %v; %s", name, i, s.Centre.T, s.Velocity, s.Age, s.Reason)
			}
		}
	}
}

func TestADoubtOutlastsItsImageAndSlowImagesEarnNothing(t *testing.T) {
	rng, f := posetest.Rand(1), proved().Start(&object.Object{})
	for i := range 8 {
		e := seen(rng, 0, driving(i, 0))
		if i == 2 {
			e.Doubt = "smeared"
		}
		if s := f.Add(at(i, e))[0].At(time.Duration(i) * period); (s.Probability == 0) != (i >= 2 && i <= 4) {
			t.Errorf("frame %d has the probability %g", i, s.Probability)
		}
	}
	var s State
	for i := 12; i < 50; i += 5 {
		s = f.Add(at(i, seen(rng, 0, driving(i, 0))))[0].At(time.Duration(i) * period)
	}
	if s.Probability != 0 || !strings.Contains(s.Reason, "used at 6.0 Hz") {
		t.Errorf("at 6 Hz the probability is %g because %q", s.Probability, s.Reason)
	}
}

// The paths are always at their limits, and each truth is on its anchor's very edge.
func TestLimitedStatesHoldWheneverTheirAnchorsDo(t *testing.T) {
	const speed, acceleration, turn = 2, 5, 2
	rng := posetest.Rand(2)
	direction := func() geom.Vec { return geom.Unit(posetest.Gaussian(rng)) }
	worst := [3]float64{}
	for range 60 {
		type truth struct {
			pose     geom.Pose
			velocity geom.Vec
		}
		path, push, axis := []truth{{pose: geom.Pose{R: posetest.Rotation(rng)}}}, direction(), direction()
		for i := range 70 {
			if rng.IntN(25) == 0 {
				push = direction()
			}
			last, h := path[i], period.Seconds()
			next := geom.Add(last.velocity, geom.Scale(acceleration*h, push))
			next = geom.Scale(min(1, speed/geom.Norm(next)), next)
			path = append(path, truth{geom.Pose{
				R: geom.Mul(geom.Exp(geom.Scale(turn*h, axis)), last.pose.R), T: geom.Add(last.pose.T, geom.Scale(h/2, geom.Add(last.velocity, next))),
			}, next})
		}

		basis := limited(speed*(1+1e-9), acceleration*(1+1e-9), turn*(1+1e-9))
		basis.Together = rng.IntN(4) > 0
		f, axes, size := basis.Start(&object.Object{}), posetest.Rotation(rng), 0.01*rng.Float64()
		for i := range 40 {
			e, edge := seen(rng, 0, path[i].pose), direction()
			e.Anchor.Translation = geom.Mat(geom.Turned([]float64{size * size, 0, 0, 0, size * size, 0, 0, 0, 9 * size * size}, axes))
			e.Centre.T = geom.Add(path[i].pose.T, geom.Apply(axes, geom.Scale(size, geom.Vec{edge[0], edge[1], 3 * edge[2]})))
			e.Centre.R = geom.Mul(geom.Exp(geom.Scale(e.Anchor.MaxAngle, direction())), path[i].pose.R)
			later := i + rng.IntN(30)
			s := f.Add(at(i, e))[0].At(time.Duration(later) * period)
			d, miss := geom.Offset(s.Centre, path[later].pose), geom.Sub(path[later].velocity, s.Velocity)
			levels := [3]float64{
				geom.SquaredDistance(s.Translation[:], d[:3]), geom.SquaredDistance(s.VelocityShape[:], miss[:]), geom.SquaredDistance(s.Rotation[:], d[3:]),
			}
			if s.Probability == 0 || !(max(levels[0], levels[1], levels[2], geom.SquaredDistance(s.Shape[:], d[:])) <= 1+1e-6) {
				t.Fatalf("frame %d for %d has the levels %.3f; %s", i, later, levels, s.Reason)
			}
			for k := range worst {
				worst[k] = max(worst[k], levels[k])
			}
		}
	}
	if min(worst[0], worst[1], worst[2]) < 0.9 {
		t.Errorf("the bounds are loose: the worst levels are %.2f", worst)
	}
}

func TestEachLimitIsRefutedAndStaysSo(t *testing.T) {
	// It goes round a circle of 0.5 m at 1.5 m/s, facing along it.
	circling := func(frame int) geom.Pose {
		r := geom.Exp(geom.Vec{0, 0, 3 * (time.Duration(frame) * period).Seconds()})
		return geom.Pose{R: r, T: geom.Apply(r, geom.Vec{0.5, 0, 0})}
	}
	for want, basis := range map[string]*Limited{
		"": limited(1.5, 4.5, 3), "a speed": limited(0.75, 4.5, 3), "an acceleration": limited(1.5, 2.25, 3), "a turn": limited(1.5, 4.5, 1.5),
	} {
		rng, f := posetest.Rand(1), basis.Start(&object.Object{})
		for i := range 150 {
			// It stops after three seconds, which refutes even the true limits.
			if i > 90 && want == "" {
				break
			}
			s := f.Add(at(i, seen(rng, 0, circling(min(i, 90)))))[0].At(time.Duration(i) * period)
			if i > 20 && ((s.Probability > 0) != (want == "") || i <= 90 && !strings.Contains(s.Reason, want)) {
				t.Fatalf("want %q, and frame %d has the probability %g because %q", want, i, s.Probability, s.Reason)
			}
		}
	}
}

func TestLimitsAreChecked(t *testing.T) {
	for _, numbers := range [][]float64{{1}, {1, 2, 3, 4}, {-1, 2, 3}, {1, math.NaN(), 3}, {1, 2, math.Inf(1)}} {
		if _, err := NewLimits(numbers); err == nil {
			t.Errorf("%v are taken", numbers)
		}
	}
	if l, err := NewLimits([]float64{0, 2, 180}); err != nil || *l != (Limits{0, 2, math.Pi}) {
		t.Errorf("got %v and %v", l, err)
	}
}
