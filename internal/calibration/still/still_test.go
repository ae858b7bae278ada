package still

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

var (
	box   = geom.Vec{0.1, 0.18, 0.2}
	stood = geom.Pose{R: geom.Exp(geom.Vec{0.1, 0.2, 0.9}), T: geom.Vec{0.02, -0.01, 0.1}}
	// The detector's standard deviations in the camera's axes. Range is the weak one.
	deviations = [6]float64{0.0015, 0.0015, 0.012, 0.02, 0.02, 0.01}
)

// A walk goes round the origin at a metre. Its errors are alike in neighbouring frames, as in a video.
type walk struct {
	frames int
	turn   float64
	// These may be nil. The first is the object's pose in a frame, and the second spoils a view.
	object func(frame int) geom.Pose
	change func(frame int, v *View)
}

func (w walk) views(seed uint64) (views []View, truths []geom.Pose) {
	rng := rand.New(rand.NewPCG(seed, 1))
	var e [6]float64
	for i := range w.frames {
		view := geom.Mul(geom.Exp(geom.Vec{130 * degree, 0, 0}), geom.Exp(geom.Vec{0, 0, w.turn * degree * float64(i) / float64(w.frames)}))
		v, object := View{Camera: geom.Pose{R: view, T: geom.Vec{0, 0, 1}}, Estimate: &Estimate{}}, stood
		if w.object != nil {
			object = w.object(i)
		}
		truth := geom.Compose(v.Camera, object)
		for k, deviation := range deviations {
			e[k] = 0.8*e[k] + 0.6*deviation*rng.NormFloat64()
			v.Estimate.Information[7*k] = 5 / (deviation * deviation)
		}
		v.Estimate.Pose = geom.Displace(truth, e)
		if w.change != nil {
			w.change(i, &v)
		}
		views = append(views, v)
		truths = append(truths, truth)
	}
	return views, truths
}

// worst is the largest error of any label, and how many there are.
func worst(stretches []Stretch, truths []geom.Pose) (most Size, count int) {
	for _, s := range stretches {
		for i, label := range s.Labels {
			if label != nil {
				size := sizeOf(geom.Offset(truths[s.First+i], *label))
				most = Size{max(most.Distance, size.Distance), max(most.Angle, size.Angle)}
				count++
			}
		}
	}
	return most, count
}

func flip(v *View) {
	v.Estimate.Pose.R = geom.Mul(v.Estimate.Pose.R, geom.Exp(geom.Vec{0, 0, math.Pi}))
}

func TestEveryFrameIsLabelledAlsoWhereTheDetectorFailsOrIsWrong(t *testing.T) {
	for seed := range uint64(10) {
		views, truths := walk{frames: 300, turn: 360, change: func(i int, v *View) {
			switch {
			case i < 10, i >= 200 && i < 230, i >= 295:
				v.Estimate = nil
			case i >= 100 && i < 130, i%17 == 0:
				flip(v)
			}
		}}.views(seed)
		stretches := Object{Box: box}.Label(views)
		most, count := worst(stretches, truths)
		if len(stretches) != 1 || count != len(views) || most.Distance > 0.0025 || most.Angle > 1.2*degree {
			t.Errorf("seed %d: %d stretches, %d labels, up to %s off", seed, len(stretches), count, most)
		}
	}
}

func TestTheEstimatedErrorIsAboutTheRealOne(t *testing.T) {
	var estimated, actual float64
	for seed := range uint64(30) {
		views, truths := walk{frames: 120, turn: 200}.views(seed)
		s := Object{Box: box}.Label(views)[0]
		if s.Refusal == "" {
			estimated = math.Hypot(estimated, s.Error.Distance)
			actual = math.Hypot(actual, sizeOf(geom.Offset(truths[60], *s.Labels[60-s.First])).Distance)
		}
	}
	if ratio := estimated / actual; !(ratio > 0.7 && ratio < 2.5) {
		t.Errorf("the estimate is %.2f times the error", ratio)
	}
}

func TestAFrameAndItsNeighboursAreNotInItsOwnLabel(t *testing.T) {
	w := walk{frames: 120, turn: 360}
	views, _ := w.views(1)
	before := Object{Box: box}.Label(views)[0].Labels
	for i := 55; i <= 65; i++ {
		views[i].Estimate.Pose.T[0] += 0.002
	}
	after := Object{Box: box}.Label(views)[0].Labels
	moved := func(i int) float64 { return sizeOf(geom.Offset(*before[i], *after[i])).Distance }
	if moved(60) > moved(10)/4 {
		t.Errorf("its own label moves by %g, and a distant one by %g", moved(60), moved(10))
	}
}

func TestAMovedObjectGetsAStretchForEachPlaceAndNoLabelsOnTheWay(t *testing.T) {
	posetest.SkipIfShort(t)
	for seed := range uint64(10) {
		for _, move := range [][6]float64{{0.04, 0, 0}, {0, 0, 0, 0, 0, 0.4}} {
			views, truths := walk{frames: 400, turn: 720, object: func(i int) geom.Pose {
				e := move
				for k := range e {
					e[k] *= max(0, min(1, float64(i-195)/10))
				}
				return geom.Displace(stood, e)
			}}.views(seed)
			stretches := Object{Box: box}.Label(views)
			most, count := worst(stretches, truths)
			if len(stretches) != 2 || count < 350 || most.Distance > 0.003 || most.Angle > 1.5*degree {
				t.Errorf("seed %d, move %v: %d stretches, %d labels, up to %s off", seed, move, len(stretches), count, most)
			}
		}
	}
}

func TestLabelsThatCannotBeTrustedAreRefused(t *testing.T) {
	posetest.SkipIfShort(t)
	farBoard := func(_ int, v *View) {
		v.Camera = geom.Compose(v.Camera, geom.Pose{R: geom.Identity, T: geom.Vec{3, 0, 0}})
		v.Covariance = &[36]float64{0: 1e-7, 7: 1e-7, 14: 1e-6, 21: 1e-5, 28: 1e-5, 35: 1e-6}
	}
	drift := func(metres float64) func(int, *View) {
		return func(i int, v *View) {
			v.Camera = geom.Compose(v.Camera, geom.Pose{R: geom.Identity, T: geom.Vec{metres * float64(i) / 300, 0, 0}})
		}
	}
	for _, c := range []struct {
		want string
		walk walk
	}{
		{"too narrow", walk{frames: 300, turn: 20}},
		{"at least 10", walk{frames: 8, turn: 360}},
		{"close to it", walk{frames: 300, turn: 360, change: farBoard}},
		{"drift", walk{frames: 300, turn: 360, change: drift(0.03)}},
		{"", walk{frames: 300, turn: 360, change: drift(0.1)}},
		{"", walk{frames: 300, turn: 360, change: drift(0.5)}},
	} {
		for seed := range uint64(5) {
			views, truths := c.walk.views(seed)
			stretches := Object{Box: box}.Label(views)
			if most, count := worst(stretches, truths); count > 0 || len(stretches) == 0 || !strings.Contains(stretches[0].Refusal, c.want) {
				t.Errorf("want %q, seed %d: %d stretches, %d labels, up to %s off; %s", c.want, seed, len(stretches), count, most, stretches[0].Refusal)
			}
		}
	}
}

func TestNoVotesGiveNoStretch(t *testing.T) {
	views, _ := walk{frames: 20, turn: 360, change: func(_ int, v *View) { v.Estimate = nil }}.views(0)
	if stretches := (Object{Box: box}).Label(views); stretches != nil {
		t.Error(stretches)
	}
}
