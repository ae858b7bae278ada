// Package noise is the error model that turns a frame's keypoints into a fit set's cost:
//
//	Σ = τ²·(diag(s²) + J·Λ·J')
//
// Here s is each keypoint's own error, Λ is an error of the whole pose, and τ follows how badly the frame fits.
// A wrong model costs volume and never coverage, since it sees only the detections. docs/method.md explains it.
//
// Stored calibrations hold scores of this cost, so what a Model gives for a frame must never change.
package noise

import (
	"math"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/uncertainty/pnp"
)

// Model is what object.yaml calls noise.
type Model = object.Noise

// Default serves an object that was not tuned. It lies between the models of real photos and of renders.
var Default = Model{Keypoint: 0.5, Across: 0.6, Along: 0.25, Tilt: 0.5, Roll: 0.4, Misfit: 0.9}

// tailFreedom is the degrees of freedom of the Student t that errors are taken to follow.
const tailFreedom = 8.0

// Errors is what a model needs of one detection.
type Errors struct {
	points   []geom.Vec
	centroid geom.Vec
	pose     geom.Pose
	// rows are the weighted back-projection errors, in pixels at the pose.
	rows []float64
	// The pose leaves this cost in its spare equations.
	cost, spare float64
	// The object shifts across its line of sight, shifts along it, or turns by these amounts to move its keypoints by
	// about the frame's typical error.
	across, along, turn float64
}

// NewErrors takes weighted keypoints, and the pose that fits them best.
func NewErrors(p pnp.Problem, pose geom.Pose) *Errors {
	e := &Errors{points: p.Points, centroid: geom.Centroid(p.Points), pose: pose, cost: p.Cost(pose)}
	var kept, weights, squaredRadius float64
	for i, point := range p.Points {
		arm := geom.Sub(point, e.centroid)
		squaredRadius += geom.Dot(arm, arm) / float64(len(p.Points))
		if weight := p.Weights[i]; weight > 0 {
			e.rows = fitset.BackProjection(e.rows, p.K, point, p.Pixels[i], weight/geom.Transform(pose, point)[2])
			weights += weight
			kept++
		}
	}
	e.rows = fitset.Triangle(e.rows, fitset.Width)
	e.spare = 2*kept - 6

	distance, focal := geom.Norm(geom.Transform(pose, e.centroid)), math.Sqrt(math.Abs(geom.Det(p.K)))
	// The mean of the errors themselves would follow one keypoint of almost no weight.
	typicalError := kept / weights
	e.across = typicalError * distance / focal
	e.turn = e.across / math.Sqrt(squaredRadius)
	e.along = e.turn * distance
	return e
}

// Misfit is the least cost for each equation beyond the six that the pose takes. It needs no label, and no model.
func (e *Errors) Misfit() float64 { return e.cost / e.spare }

// Fit is the frame's cost under a model.
func (e *Errors) Fit(m Model) (*fitset.Fit, error) {
	return fitset.New(e.Rows(m), e.points, &e.pose)
}

// Rows are those of that cost.
func (e *Errors) Rows(m Model) []float64 {
	if m.Rigid {
		return fitset.Rigid(e.whitened(m), e.pose, e.centroid)
	}
	return e.whitened(m)
}

func (e *Errors) whitened(m Model) []float64 {
	// Under a Student t, this is what the residuals say of the frame's scale.
	squaredScale := (tailFreedom + e.cost/(m.Keypoint*m.Keypoint)) / (tailFreedom + e.spare)
	play := fitset.Play{Across: m.Across * e.across, Along: m.Along * e.along, Tilt: m.Tilt * e.turn, Roll: m.Roll * e.turn}
	return play.Whitened(e.rows, e.pose, e.centroid, m.Keypoint, math.Pow(squaredScale, m.Misfit/2))
}
