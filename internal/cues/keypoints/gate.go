package keypoints

import (
	"fmt"
	"math"
	"slices"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/cues/keypoints/noise"
	"slue/internal/ground/geom"
	"slue/uncertainty/pnp"
)

// LeastConfidence is the mean confidence that the gate needs.
func (c *Cue) LeastConfidence() float64 { return max(c.object.Gate.MeanConfidence, c.MeanConfidence) }

// Gate decides which keypoints count and whether the detection does. It sees nothing else, so it costs the
// guarantee nothing.
func (c *Cue) Gate(lens *camera.Camera, d network.Detection) cues.Start {
	gate := c.object.Gate
	found, tolerance := c.weigh(lens, d)
	measured := &term{detection: d, lens: lens, gatedBy: c}
	start := cues.Start{Confidence: d.MeanConfidence(), Keypoints: cues.Keypoints{Pixels: found.Pixels}, Term: measured}
	refuse := func(format string, args ...any) cues.Start {
		start.Refusal = fmt.Sprintf(format, args...)
		return start
	}
	if start.Confidence < c.LeastConfidence() {
		return refuse("the object was not found: mean confidence %.3f is below the gate's %g", start.Confidence, c.LeastConfidence())
	}
	centre, inliers, err := found.Robust(tolerance)
	if err != nil {
		return refuse("the keypoints fit no pose: %v", err)
	}
	kept := 0
	for i, in := range inliers {
		if in {
			kept++
		} else {
			found.Weights[i] = 0
		}
	}
	if kept < gate.Inliers {
		return refuse("%d keypoints agree on a pose, and the gate needs %d", kept, gate.Inliers)
	}
	covariance := found.Information(centre)
	invertible := geom.InvertDefinite(covariance[:])
	if !invertible {
		return refuse("the %d keypoints that agree do not fix a pose", kept)
	}

	meant := toKeypoints(found, c.object.Keypoints, centre)
	sharp := sharpened(meant, d)
	start.Pose = sharp.Refine(centre)
	measured.errors = noise.NewErrors(sharp, start.Pose)
	start.Keypoints = cues.Keypoints{
		Pixels: meant.Pixels, Weights: meant.Weights, Centre: centre, Covariance: covariance, Misfit: measured.errors.Misfit(),
	}
	return start
}

// Regate is Gate for the detection in one of this cue's terms.
func (c *Cue) Regate(t cues.Term) cues.Start {
	measured := t.(*term)
	return c.Gate(measured.lens, measured.detection)
}

// sharpened counts each confidence once more, relative to the frame's mean: within a frame, errors grow about as its
// inverse square. Boxes keep the plain weights, and a network's own deviations need no help.
func sharpened(p pnp.Problem, d network.Detection) pnp.Problem {
	if d.Deviations != nil {
		return p
	}
	var sum, kept float64
	for i, weight := range p.Weights {
		if weight > 0 {
			sum += d.Confidences[i]
			kept++
		}
	}
	p.Weights = slices.Clone(p.Weights)
	for i, confidence := range d.Confidences {
		p.Weights[i] *= confidence * kept / sum
	}
	return p
}

// weigh pairs the points that the networks find with their ideal pixels. It also gives how far off an inlier may be.
func (c *Cue) weigh(lens *camera.Camera, d network.Detection) (found pnp.Problem, tolerance float64) {
	found = pnp.Problem{K: lens.K, Weights: make([]float64, len(d.Pixels))}
	stretches := 0.0
	for i, pixel := range d.Pixels {
		ideal, stretch := undistort(lens, pixel)
		found.Points = append(found.Points, geom.Add(c.object.Keypoints[i], c.Offsets[i]))
		found.Pixels = append(found.Pixels, ideal)
		stretches += stretch
		// A weight undoes zoom and lens, so scores are in the network's pixels and carry over between resolutions.
		switch {
		case !(stretch > 0 && d.Confidences[i] >= c.object.Gate.KeypointConfidence):
		case d.Deviations == nil:
			found.Weights[i] = d.Confidences[i] / (c.Scales[i] * d.Zoom * stretch)
		case d.Deviations[i] > 0:
			found.Weights[i] = 1 / (c.Scales[i] * d.Deviations[i] * stretch)
		}
	}
	if c.object.Gate.InlierError == 0 {
		return found, math.Inf(1)
	}
	return found, c.object.Gate.InlierError * d.Zoom * stretches / float64(len(d.Pixels))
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

// toKeypoints moves each kept pixel from the point that the networks find to the keypoint itself.
func toKeypoints(found pnp.Problem, keypoints []geom.Vec, pose geom.Pose) pnp.Problem {
	meant := pnp.Problem{K: found.K, Points: keypoints, Weights: found.Weights}
	for i, pixel := range found.Pixels {
		if found.Weights[i] > 0 {
			from := geom.Project(found.K, geom.Transform(pose, found.Points[i]))
			to := geom.Project(found.K, geom.Transform(pose, keypoints[i]))
			pixel = [2]float64{pixel[0] + (to[0] - from[0]), pixel[1] + (to[1] - from[1])}
		}
		meant.Pixels = append(meant.Pixels, pixel)
	}
	return meant
}
