package pipeline

import (
	"fmt"
	"math"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
	"slue/uncertainty/pnp"
)

// Observation is what a frame shows before any calibration is applied.
type Observation struct {
	// Status is OK if the frame passed the gate, and TooFewKeypoints if the gate refused it.
	Status uncertainty.Status
	Reason string

	// These are set once the detector has run. Pixels are the ideal pinhole's.
	Camera     *camera.Camera
	Points     [][3]float64
	Pixels     [][2]float64
	Confidence float64 // the mean

	// These are set if the frame passed. Weights are zero for dropped keypoints. Centre is relative to the pinhole.
	Weights    []float64
	Centre     uncertainty.Pose
	Covariance [36]float64 // inv(J'J), not yet calibrated

	Times Times
}

// gate decides which keypoints count and whether the frame does. It sees only the detection, so it costs the
// guarantee nothing.
func gate(object *detector.Object, lens *camera.Camera, d detector.Detection) Observation {
	o := Observation{Camera: lens, Points: object.Keypoints, Confidence: d.MeanConfidence()}
	refuse := func(format string, args ...any) Observation {
		o.Status, o.Reason = uncertainty.TooFewKeypoints, fmt.Sprintf(format, args...)
		return o
	}
	rules, weights := object.Gate, make([]float64, len(d.Pixels))
	stretches := 0.0
	for i, pixel := range d.Pixels {
		ideal, stretch := undistort(lens, pixel)
		o.Pixels, stretches = append(o.Pixels, ideal), stretches+stretch
		// A weight undoes zoom and lens, so scores are in the network's pixels and carry over between resolutions.
		if stretch > 0 && d.Confidences[i] >= rules.KeypointConfidence {
			weights[i] = d.Confidences[i] / (object.Scales[i] * d.Zoom * stretch)
		}
	}
	if o.Confidence < rules.MeanConfidence {
		return refuse("the object was not found: mean confidence %.3f is below the gate's %g", o.Confidence, rules.MeanConfidence)
	}

	tolerance := math.Inf(1)
	if rules.InlierError > 0 {
		tolerance = rules.InlierError * d.Zoom * stretches / float64(len(weights))
	}
	fit := pnp.Problem{K: lens.K, Pixels: o.Pixels, Weights: weights}
	for i, point := range o.Points {
		fit.Points = append(fit.Points, geom.Add(point, object.Offsets[i]))
	}
	centre, inliers, err := fit.Robust(tolerance)
	if err != nil {
		return refuse("the keypoints fit no pose: %v", err)
	}
	kept := 0
	for i, in := range inliers {
		if kept++; !in {
			kept, weights[i] = kept-1, 0
		}
	}
	if kept < rules.Inliers {
		return refuse("%d keypoints agree on a pose, and the gate needs %d", kept, rules.Inliers)
	}
	covariance := fit.Information(centre)
	if !geom.InvertDefinite(covariance[:]) {
		return refuse("the %d keypoints that agree do not fix a pose", kept)
	}
	// Move each pixel from the point that the networks find to the keypoint itself.
	for i, point := range o.Points {
		found, meant := geom.Project(lens.K, geom.Transform(centre, fit.Points[i])), geom.Project(lens.K, geom.Transform(centre, point))
		if inliers[i] {
			o.Pixels[i] = [2]float64{o.Pixels[i][0] + (meant[0] - found[0]), o.Pixels[i][1] + (meant[1] - found[1])}
		}
	}
	o.Status, o.Weights, o.Centre, o.Covariance = uncertainty.OK, weights, centre, covariance
	return o
}

// undistort also gives how much a small error grows on the way, which is zero where the lens has no inverse.
func undistort(lens *camera.Camera, pixel [2]float64) (ideal [2]float64, stretch float64) {
	ideal, ok := lens.Undistort(pixel)
	right, okRight := lens.Undistort([2]float64{pixel[0] + 1, pixel[1]})
	below, okBelow := lens.Undistort([2]float64{pixel[0], pixel[1] + 1})
	if !ok || !okRight || !okBelow {
		return pixel, 0
	}
	return ideal, max(math.Hypot(right[0]-ideal[0], below[0]-ideal[0]), math.Hypot(right[1]-ideal[1], below[1]-ideal[1]))
}

// FromPinhole takes a pose in the image's frame to the pinhole's, in which Centre is.
func (o *Observation) FromPinhole(pose uncertainty.Pose) uncertainty.Pose {
	return uncertainty.Pose{R: pose.R, T: geom.Sub(pose.T, o.Camera.Origin)}
}

// Problem gives an observation that passed the gate its radii.
func (o *Observation) Problem(level *conformal.Level) uncertainty.Problem {
	return uncertainty.Problem{K: o.Camera.K, Points: o.Points, Pixels: o.Pixels, Radii: level.Radii(o.Weights), Centre: &o.Centre}
}

// Sample compares an observation that passed the gate with the true pose, which is in the image's frame.
func (o *Observation) Sample(truth uncertainty.Pose) conformal.Sample {
	truth = o.FromPinhole(truth)
	e := geom.Offset(o.Centre, truth)
	s := conformal.Sample{Weights: o.Weights, Mahalanobis: geom.Level(o.Covariance[:], e[:])}
	for i, point := range o.Points {
		x := geom.Transform(truth, point)
		at := geom.Project(o.Camera.K, x)
		if x[2] <= 0 {
			at[0] = math.Inf(1)
		}
		s.Errors = append(s.Errors, [2]float64{o.Pixels[i][0] - at[0], o.Pixels[i][1] - at[1]})
	}
	return s
}
