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
	"errors"
	"math"
	"slices"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty/pnp"
)

// Model has no units. Keypoint is a keypoint's own standard deviation, times its weight. The next four are those of
// the whole pose, by how many of the frame's typical errors they move its keypoints.
type Model struct {
	Keypoint float64 `json:"keypoint" required:""`
	// Across and Along are shifts, across and along the line of sight.
	Across float64 `json:"across" required:""`
	Along  float64 `json:"along" required:""`
	// Tilt and Roll are turns, across and about it.
	Tilt float64 `json:"tilt" required:""`
	Roll float64 `json:"roll" required:""`
	// Misfit is how far the errors follow the frame's own misfit: not at all at 0, and fully at 1.
	Misfit float64 `json:"misfit"`
	// Rigid takes the error of the whole pose for a true turn and shift, and not their first-order image.
	Rigid bool `json:"rigid"`
}

// Default serves an object that was not tuned. It lies between the models of real photos and of renders.
var Default = Model{Keypoint: 0.5, Across: 0.6, Along: 0.25, Tilt: 0.5, Roll: 0.4, Misfit: 0.9}

// Check refuses numbers that give no covariance.
func Check(m Model) error {
	const most = 1e6
	shared := []float64{m.Across, m.Along, m.Tilt, m.Roll}
	switch {
	case !(m.Keypoint >= 1/most && m.Keypoint <= most):
		return errors.New("noise.keypoint must be from 1e-6 to 1e6")
	case !(slices.Min(shared) >= 0 && slices.Max(shared) <= most):
		return errors.New("noise: across, along, tilt and roll must be from 0 to 1e6")
	case !(m.Misfit >= 0 && m.Misfit <= 1):
		return errors.New("noise.misfit must be from 0 to 1")
	}
	return nil
}

// tailFreedom is the degrees of freedom of the Student t that errors are taken to follow.
const tailFreedom = 8.0

// Frame is what a model needs of one frame.
type Frame struct {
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

// NewFrame takes weighted keypoints, and the pose that fits them best.
func NewFrame(p pnp.Problem, pose geom.Pose) *Frame {
	f := &Frame{points: p.Points, centroid: geom.Centroid(p.Points), pose: pose, cost: p.Cost(pose)}
	var kept, weights, squaredRadius float64
	for i, point := range p.Points {
		arm := geom.Sub(point, f.centroid)
		squaredRadius += geom.Dot(arm, arm) / float64(len(p.Points))
		if weight := p.Weights[i]; weight > 0 {
			f.rows = fitset.BackProjection(f.rows, p.K, point, p.Pixels[i], weight/geom.Transform(pose, point)[2])
			weights += weight
			kept++
		}
	}
	f.rows = fitset.Triangle(f.rows, fitset.Width)
	f.spare = 2*kept - 6

	distance, focal := geom.Norm(geom.Transform(pose, f.centroid)), math.Sqrt(math.Abs(geom.Det(p.K)))
	// The mean of the errors themselves would follow one keypoint of almost no weight.
	typicalError := kept / weights
	f.across = typicalError * distance / focal
	f.turn = f.across / math.Sqrt(squaredRadius)
	f.along = f.turn * distance
	return f
}

// Misfit is the least cost for each equation beyond the six that the pose takes. It needs no label, and no model.
func (f *Frame) Misfit() float64 { return f.cost / f.spare }

// Fit is the frame's cost under a model.
func (f *Frame) Fit(m Model) (*fitset.Fit, error) {
	return fitset.New(f.rowsUnder(m), f.points, &f.pose)
}

func (f *Frame) rowsUnder(m Model) []float64 {
	if m.Rigid {
		return f.rigid(f.whitened(m))
	}
	return f.whitened(m)
}

// whitened never forms Σ. With Λ = L·L', a'·inv(Σ)·a is the least of |(a + J·L·u)/s|² + |u|² over u, and a QR
// factorisation with u's columns first leaves that in its last rows.
func (f *Frame) whitened(m Model) []float64 {
	const latent, width = 6, 6 + fitset.Width
	sight := geom.Unit(geom.Transform(f.pose, f.centroid))
	scaled := func(slope geom.Vec, across, along float64) geom.Vec {
		return geom.Add(geom.Scale(across, slope), geom.Scale((along-across)*geom.Dot(slope, sight), sight))
	}
	stacked := make([]float64, 0, width*width)
	for row := range slices.Chunk(f.rows, fitset.Width) {
		shift, turn := fitset.Slopes(row, f.pose.R, f.centroid)
		shift = scaled(shift, m.Across*f.across, m.Along*f.along)
		turn = scaled(turn, m.Tilt*f.turn, m.Roll*f.turn)
		for _, x := range slices.Concat(shift[:], turn[:], row) {
			stacked = append(stacked, x/m.Keypoint)
		}
	}
	for i := range latent {
		var unit [width]float64
		unit[i] = 1
		stacked = append(stacked, unit[:]...)
	}

	// Under a Student t, this is what the residuals say of the frame's scale.
	squaredScale := (tailFreedom + f.cost/(m.Keypoint*m.Keypoint)) / (tailFreedom + f.spare)
	tau := math.Pow(squaredScale, m.Misfit/2)
	rows := make([]float64, 0, fitset.Width*fitset.Width)
	for row := range slices.Chunk(fitset.Triangle(stacked, width)[latent*width:], width) {
		for _, x := range row[latent:] {
			rows = append(rows, x/tau)
		}
	}
	return rows
}
