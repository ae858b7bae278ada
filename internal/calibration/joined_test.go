package calibration_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/tf"
)

var erringTF = tf.Slack{Shift: 0.001, Turn: 0.002}

// prepared is tuned and calibrated on recordings of a cell, and then read back from its file.
func prepared(t *testing.T, s *calibrationtest.Studio, cell calibrationtest.Cell, recordings int) estimate.Promise {
	t.Helper()
	var err error
	if s.Model, err = calibration.Tune(s.Model, s.Visit(cell, 40/cell.Frames+1)); err != nil {
		t.Fatal(err)
	}
	// The made-up images are all alike.
	s.Model.TunedOn = nil
	c, err := calibration.Parse([]byte(textOf(t, s.Calibrate(s.Visit(cell, recordings), 0.1))), s.Model.Object)
	if err != nil {
		t.Fatal(err)
	}
	if *c.Model.Joining != *s.Model.Joining || c.JoinedIn() != "cell" {
		t.Fatalf("the file has %+v in %q", c.Model.Joining, c.JoinedIn())
	}
	promise, err := c.Promise(0.1)
	if err != nil {
		t.Fatal(err)
	}
	return promise
}

// A standing is that of the promised answers among some.
type standing struct{ promised, held, size float64 }

func standingOf(all []calibrationtest.Outcome, chosen func(calibrationtest.Outcome) bool) (s standing) {
	var sizes []float64
	count := 0.0
	for _, o := range all {
		if !chosen(o) {
			continue
		}
		count++
		if o.Probability > 0 {
			sizes = append(sizes, geom.LongestAxis(o.Translation))
			if o.Holds {
				s.held++
			}
		}
	}
	if sizes == nil {
		return s
	}
	return standing{float64(len(sizes)) / count, s.held / float64(len(sizes)), geom.Median(sizes)}
}

func withViews(count int) func(calibrationtest.Outcome) bool {
	return func(o calibrationtest.Outcome) bool { return o.Observation.Combination().Views == count }
}

func anyOutcome(calibrationtest.Outcome) bool { return true }

func TestViewsShrinkTheBoundAndEachNumberOfThemKeepsItsPromise(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	s.Model = s.Model.WithViews(4)
	walk := calibrationtest.Cell{Cameras: []float64{0}, Step: 50, Frames: 12, TF: erringTF, Gross: 0.04}
	promise := prepared(t, s, walk, 12)
	if p := s.Model.Joining.Placing; !(p.Turn/math.Sqrt(p.Conflict/40) > 0.0003) {
		t.Errorf("it is tuned to %+v", p)
	}

	walk.Frames = 6
	outcomes := s.Watch(walk, 60, promise)
	one, four := standingOf(outcomes, withViews(1)), standingOf(outcomes, withViews(4))
	for count := 1; count <= 4; count++ {
		if got := standingOf(outcomes, withViews(count)); got.promised < 0.9 || got.held < 0.82 {
			t.Errorf("%d views: %+v", count, got)
		}
	}
	if all := standingOf(outcomes, anyOutcome); all.held < 0.87 || all.promised < 0.8 || four.size > 0.5*one.size {
		t.Errorf("%+v in all; %+v with one view, and %+v with four", all, one, four)
	}

	t.Run("a camera that stands still has one view", func(t *testing.T) {
		for _, o := range s.Watch(calibrationtest.Cell{Cameras: []float64{0}, Step: 1, Frames: 13}, 1, promise) {
			if want := 1 + o.Frame/12; o.Observation.Join.Count() != want {
				t.Errorf("frame %d has %d views", o.Frame, o.Observation.Join.Count())
			}
		}
	})
	t.Run("a move of 2 cm drops the old views", func(t *testing.T) {
		walk := walk
		walk.Frames, walk.Gross = 10, 0
		walk.Edit = func(frame, _ int, toy *geom.Pose, _ *capture.Capture) bool {
			toy.T[0] += 0.02 * float64(frame/5)
			return true
		}
		outcomes, missed := s.Watch(walk, 10, promise), 0
		for _, o := range outcomes {
			if o.Frame >= 5 && o.Frame < 9 && o.Probability > 0 && !o.Holds {
				missed++
			}
		}
		last := standingOf(outcomes, func(o calibrationtest.Outcome) bool { return o.Frame == 9 })
		doubted := slices.ContainsFunc(outcomes, func(o calibrationtest.Outcome) bool { return strings.Contains(o.Doubts.String(), "so it was moved") })
		if missed > 6 || last.promised < 0.8 || last.held < 0.7 || !doubted {
			t.Errorf("%d misses after 10 moves, and then %+v", missed, last)
		}
	})
	t.Run("the next view is across the first", func(t *testing.T) {
		o := s.Watch(calibrationtest.Cell{Cameras: []float64{0}, Frames: 1}, 1, promise)[0]
		next, ok := o.NextView()
		first := geom.Unit(o.Observation.Fixed.Camera.T)
		inSight := geom.Transform(geom.Invert(next.Camera), geom.Vec{})
		if !ok || math.Abs(geom.Dot(first, next.Direction)) > 0.45 || next.Direction[2] < 0.4 || geom.Angle(inSight, geom.Vec{0, 0, 1}) > 0.05 || next.Camera.R[7] > 0 {
			t.Errorf("from %.2f, it is %.2f", first, next)
		}
	})
	t.Run("a sum in another frame is promised nothing", func(t *testing.T) {
		walk := walk
		walk.Frames, walk.Edit = 2, func(_, _ int, _ *geom.Pose, c *capture.Capture) bool {
			c.Fixed.Name, c.Fixed.Slack = "map", &erringTF
			return true
		}
		if o := s.Watch(walk, 1, promise)[1]; o.Probability > 0 || !strings.Contains(o.Doubts.String(), "summed in map") {
			t.Errorf("%g, %s", o.Probability, o.Doubts)
		}
	})
}

func TestCamerasGiveOneAnswerAndOneThatDropsOutLeavesAPromise(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	s.Model = s.Model.ForCameras(2)
	cell := calibrationtest.Cell{Cameras: []float64{0, 90}, Step: 33, Frames: 10, TF: erringTF}
	promise := prepared(t, s, cell, 12)

	cell.Frames = 3
	cell.Edit = func(frame, camera int, _ *geom.Pose, c *capture.Capture) bool {
		if frame == 2 && camera == 1 {
			c.Fault = errors.New("it is torn")
		}
		return frame != 1 || camera == 1
	}
	outcomes := s.Watch(cell, 70, promise)
	var standings []standing
	for frame, want := range []string{"camera_0: keypoints; camera_1: keypoints", "camera_1: keypoints", "camera_0: keypoints"} {
		got := standingOf(outcomes, func(o calibrationtest.Outcome) bool { return o.Frame == frame })
		if c := outcomes[frame].Observation.Combination(); c.String() != want || got.promised < 0.9 || got.held < 0.82 {
			t.Errorf("%q has %+v, want %q", c, got, want)
		}
		standings = append(standings, got)
	}
	if named := outcomes[2].Observation.Lapses.String(); standings[0].size > 0.7*standings[1].size || named != "the camera camera_1 is left out: it is torn" {
		t.Errorf("%+v; %s", standings, named)
	}

	for doubt, edit := range map[string]func(*capture.Capture){
		`the camera "camera_`: func(c *capture.Capture) { c.Fixed.Camera.T[2] += 0.05 },
		"has no score":        func(c *capture.Capture) { c.Header.FrameID = "stranger" },
		"in another image":    func(c *capture.Capture) { c.Camera.K[0] *= 1.05 },
	} {
		cell.Edit = func(_, camera int, _ *geom.Pose, c *capture.Capture) bool {
			if camera == 1 {
				edit(c)
			}
			return true
		}
		for _, o := range s.Watch(cell, 1, promise) {
			if o.Probability > 0 || !strings.Contains(o.Doubts.String(), doubt) {
				t.Errorf("%g and %q, want %q", o.Probability, o.Doubts, doubt)
			}
		}
	}
}
