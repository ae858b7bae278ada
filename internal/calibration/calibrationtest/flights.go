package calibrationtest

import (
	"fmt"
	"math"
	"time"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/calibration/gather"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/tf"
	"slue/internal/recording"
	"slue/uncertainty"
)

// Period is that of a flight's images.
const Period = time.Second / 30

// TFSlack is how far a flight's TF is off, at most.
var TFSlack = tf.Slack{Shift: 0.005, Turn: 0.003}

// A Flight is a camera that keeps about a metre from the toy, with a TF that drifts.
type Flight struct {
	// Pose is the toy's in odom, so many seconds from the first image. It is asked for a little before that, and after the last.
	Pose   func(seconds float64) geom.Pose
	Frames int
	// The toy is hidden for so many frames from the first.
	HiddenFrom, HiddenFor int
}

// Stamp is a frame's.
func Stamp(frame int) time.Duration { return time.Second + time.Duration(frame)*Period }

// Truth is the toy's pose and velocity at a stamp.
func (f Flight) Truth(stamp time.Duration) (geom.Pose, geom.Vec) {
	const step = 1.0 / 60
	at := (stamp - Stamp(0)).Seconds()
	return f.Pose(at), geom.Scale(0.5/step, geom.Sub(f.Pose(at+step).T, f.Pose(at-step).T))
}

// Hides reports whether the toy is hidden in a frame.
func (f Flight) Hides(frame int) bool {
	return frame >= f.HiddenFrom && frame < f.HiddenFrom+f.HiddenFor
}

// Wander gives flights on ellipses, each with one loss. Their speed, acceleration and turn rate are at most pace times 1 m/s,
// 3 m/s² and 60 degrees a second.
func (s *Studio) Wander(count, frames int, pace float64) (all []Flight) {
	for range count {
		plane, start, axis := posetest.Rotation(s.rng), posetest.Rotation(s.rng), geom.Unit(posetest.Gaussian(s.rng))
		rate, phase, speed := 1+2*s.rng.Float64(), 2*math.Pi*s.rng.Float64(), pace*(0.7+0.3*s.rng.Float64())
		pose := func(seconds float64) geom.Pose {
			sin, cos := math.Sincos(rate*seconds + phase)
			return geom.Pose{
				T: geom.Apply(plane, geom.Scale(speed/rate, geom.Vec{sin, 0.5 * cos, 0})),
				R: geom.Mul(geom.Exp(geom.Scale(speed*math.Pi/3/rate*cos, axis)), start),
			}
		}
		all = append(all, Flight{Pose: pose, Frames: frames, HiddenFrom: 8 + s.rng.IntN(frames/2), HiddenFor: 2 + s.rng.IntN(8)})
	}
	return all
}

// A shoot is some flights as a recording.Source, with what a detector makes of each image.
type shoot struct {
	frames     []recording.Frame
	detections map[*camera.Camera]network.Detection
}

func (s *shoot) Len() int     { return len(s.frames) }
func (s *shoot) Close() error { return nil }

func (s *shoot) Each(visit func(recording.Frame) error) error {
	for _, f := range s.frames {
		if err := visit(f); err != nil {
			return err
		}
	}
	return nil
}

func (s *Studio) shoot(flights []Flight) (*shoot, *estimate.Estimator) {
	lens, err := camera.New(camera.Info{K: posetest.Table.Scene(s.rng).K}, false)
	if err != nil {
		s.t.Fatal(err)
	}
	made := &shoot{detections: map[*camera.Camera]network.Detection{}}
	for _, f := range flights {
		s.made++
		shift, turn, drift := posetest.Gaussian(s.rng), posetest.Gaussian(s.rng), posetest.Gaussian(s.rng)
		for i := range f.Frames {
			seconds := (Stamp(i) - Stamp(0)).Seconds()
			place := geom.Pose{R: geom.Identity, T: geom.Sub(f.Pose(seconds-0.1).T, geom.Vec{0, 0, 1})}
			direction := func(first geom.Vec) geom.Vec { return geom.Unit(geom.Add(first, geom.Scale(seconds/2, drift))) }
			believed := geom.Compose(place, geom.Pose{R: geom.Exp(geom.Scale(TFSlack.Turn, direction(turn))), T: geom.Scale(TFSlack.Shift, direction(shift))})

			// Each frame is known by its own copy of the lens.
			frame := recording.Frame{Capture: estimatetest.Capture(new(*lens), Stamp(i)), ID: fmt.Sprint("flight-", s.made, "/", i)}
			frame.Recording = fmt.Sprint("flight-", s.made)
			frame.Header.FrameID = "camera"
			frame.Fixed = capture.Fixed{Name: "odom", Camera: &believed, Slack: s.Slack}
			frame.Truths = []geom.Pose{frame.Fixed.Unplace(f.Pose(seconds))}
			made.frames = append(made.frames, frame)

			shown := s.ranged(frame.Camera, i, geom.Compose(geom.Invert(place), f.Pose(seconds)))
			detection := estimatetest.Detection(s.rng, s.Model.Object, lens, shown)
			if f.Hides(i) {
				clear(detection.Confidences)
			}
			made.detections[frame.Camera] = detection
		}
	}
	model := s.Model
	model.Tracks = true
	return made, estimatetest.Estimator(s.t, model, func(shot *cues.Shot) network.Detection { return made.detections[shot.Camera] })
}

// Fly gives every so many of some flights' frames, as slue calibrate gathers them.
func (s *Studio) Fly(flights []Flight, every int) []calibration.Labelled {
	source, estimator := s.shoot(flights)
	frames, err := gather.Labelled(s.t.Context(), estimator, source, gather.Selection{Every: every})
	if err != nil {
		s.t.Fatal(err)
	}
	for i := range frames {
		frames[i].Video = true
	}
	return frames
}

// Replay takes flights through all the estimator's phases, as slue replay does, and visits each frame after the last.
func (s *Studio) Replay(flights []Flight, promises estimate.Promises, visit func(f Flight, frame int, a estimate.Answer, e *estimate.Estimator)) {
	source, estimator := s.shoot(flights)
	for _, f := range flights {
		for i := range f.Frames {
			answers := promises.Bound(s.t.Context(), estimator.Observe(source.frames[i].Capture).Observations, uncertainty.Options{})
			estimator.Follow(promises, answers)
			visit(f, i, answers[0], estimator)
		}
		source.frames = source.frames[f.Frames:]
	}
}
