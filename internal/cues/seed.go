package cues

import (
	"math"
	"time"

	"slue/internal/ground/geom"
)

// A Seed finds first poses of one object. It is safe for concurrent use, and remembers nothing.
type Seed interface {
	// Find gives at least one start, by rising instance. held are those of the frame before, if it is to follow them.
	Find(shot *Shot, held []Start, effort Effort) ([]Start, error)
	// Likeliest seeks only one instance.
	Likeliest(shot *Shot) (Start, error)
	Close() error
}

// Effort is how far to search for more instances while all the known ones are held.
type Effort int

// A Glance leaves out the pyramid's finest layer, and so three quarters of a Sweep's work.
const (
	Hold Effort = iota
	Glance
	Sweep
)

// A Start is a seed's first pose for one instance, or its reason to give none.
type Start struct {
	// Instance counts from 0, and holds for as long as it is tracked.
	Instance int
	// Tracked says that it was found from a start that was held.
	Tracked    bool
	Confidence float64
	// Refusal is why the seed's gate stops it. It is empty if there is a Pose.
	Refusal string
	Pose    geom.Pose
	// Keypoints are what it found, and Term is the same as a cue takes it. The seed follows an instance from its Term.
	Keypoints Keypoints
	Term      Term
	// Gating is the part of the search's time that went into the gate.
	Gating time.Duration
}

// Keypoints are an object's, in ideal pinhole pixels. Boxes are built on them. Only Pixels is set before the gate.
type Keypoints struct {
	Pixels [][2]float64
	// Weights are zero for those that were dropped.
	Weights []float64
	// Centre is the pose that they agree on, and Covariance is its inv(J'J), not yet calibrated.
	Centre     geom.Pose
	Covariance [36]float64
	// Misfit is the weighted squared error that the best pose leaves, for each equation beyond six.
	Misfit float64
}

// Errors are the pixels less the images of these points. That of a point behind the camera is infinite.
func (k *Keypoints) Errors(intrinsics geom.Mat, points []geom.Vec, pose geom.Pose) (all [][2]float64) {
	for i, point := range points {
		x := geom.Transform(pose, point)
		at := geom.Project(intrinsics, x)
		if x[2] <= 0 {
			at[0] = math.Inf(1)
		}
		all = append(all, [2]float64{k.Pixels[i][0] - at[0], k.Pixels[i][1] - at[1]})
	}
	return all
}
