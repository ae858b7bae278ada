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

// A Cell has cameras that look down at the toy from about a metre, in the TF frame "cell". They step round it together.
type Cell struct {
	// Cameras have their bearings at the first frame, and go on by Step in each. All are in degrees.
	Cameras []float64
	Step    float64
	Frames  int
	// TF is off by these deviations, anew in each image.
	TF tf.Slack
	// Gross is the share of detections that show a pose which is far off.
	Gross float64
	// Edit, unless it is nil, may change what an image shows, and its capture. It returns false to leave it out.
	Edit func(frame, camera int, toy *geom.Pose, c *capture.Capture) bool
}

// CameraName is the TF frame of one of a cell's.
func CameraName(camera int) string { return fmt.Sprint("camera_", camera) }

func cameraAt(bearing, elevation, distance float64) geom.Pose {
	sin, cos := math.Sincos(bearing)
	ahead := geom.Vec{-cos * math.Cos(elevation), -sin * math.Cos(elevation), -math.Sin(elevation)}
	right := geom.Vec{-sin, cos, 0}
	return geom.Pose{R: geom.FromColumns(right, geom.Cross(ahead, right), ahead), T: geom.Scale(-distance, ahead)}
}

func (s *Studio) erring(pose geom.Pose, by tf.Slack) geom.Pose {
	return geom.Compose(pose, geom.Pose{R: geom.Exp(geom.Scale(by.Turn, posetest.Gaussian(s.rng))), T: geom.Scale(by.Shift, posetest.Gaussian(s.rng))})
}

func (s *Studio) shootCell(cell Cell, recordings int) (*shoot, *estimate.Estimator) {
	lens, err := camera.New(camera.Info{K: posetest.Table.Scene(s.rng).K}, false)
	if err != nil {
		s.t.Fatal(err)
	}
	made := &shoot{detections: map[*camera.Camera]network.Detection{}}
	for range recordings {
		s.made++
		name, standing := fmt.Sprint("cell-", s.made), geom.Pose{R: posetest.Rotation(s.rng)}
		for i := range cell.Frames {
			var captures []capture.Capture
			toy := standing
			for k, bearing := range cell.Cameras {
				place := cameraAt((bearing+cell.Step*float64(i))*math.Pi/180, 0.5, 1)
				// Each image is known by its own copy of the lens.
				c := estimatetest.Capture(new(*lens), time.Duration(i+1)*time.Second)
				c.Slot, c.Recording, c.Header.FrameID = k, name, CameraName(k)
				c.Fixed = capture.Fixed{Name: "cell", Camera: new(s.erring(place, cell.TF))}
				if toy = standing; cell.Edit != nil && !cell.Edit(i, k, &toy, &c) {
					continue
				}
				shown := toy
				if s.rng.Float64() < cell.Gross {
					shown = s.erring(toy, tf.Slack{Shift: 0.05, Turn: 0.3})
				}
				made.detections[c.Camera] = estimatetest.Detection(s.rng, s.Model.Object, lens, geom.Compose(geom.Invert(place), shown))
				captures = append(captures, c)
			}
			frame := recording.Frame{Capture: capture.Joined(captures), ID: fmt.Sprint(name, "/", i)}
			frame.Truths = []geom.Pose{frame.Fixed.Unplace(toy)}
			made.frames = append(made.frames, frame)
		}
	}
	return made, estimatetest.Estimator(s.t, s.Model, func(shot *cues.Shot) network.Detection { return made.detections[shot.Camera] })
}

// Visit gives so many recordings of a cell, as slue calibrate gathers them.
func (s *Studio) Visit(cell Cell, recordings int) []calibration.Labelled {
	source, estimator := s.shootCell(cell, recordings)
	frames, err := gather.Labelled(s.t.Context(), estimator, source, gather.Selection{Every: 1})
	if err != nil {
		s.t.Fatal(err)
	}
	return frames
}

// An Outcome is one frame's answer, and whether its ellipsoid holds the toy.
type Outcome struct {
	estimate.Answer
	Frame int
	Holds bool
}

// Watch answers so many recordings of a cell, and judges what would be published.
func (s *Studio) Watch(cell Cell, recordings int, promise estimate.Promise) (all []Outcome) {
	source, estimator := s.shootCell(cell, recordings)
	promises := estimate.Promises{s.Model.Object: promise}
	for i, f := range source.frames {
		a := promises.Bound(s.t.Context(), estimator.Observe(f.Capture).Observations, uncertainty.Options{})[0]
		placed := a.Placed()
		e := geom.Offset(placed.Centre, f.Fixed.Place(f.Truths[0]))
		all = append(all, Outcome{a, i % cell.Frames, a.Status == uncertainty.OK && geom.SquaredDistance(placed.Shape[:], e[:]) <= 1})
	}
	return all
}
