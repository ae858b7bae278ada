package pipeline

import (
	"context"

	"slue/internal/estimate"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// Result is the answer for one frame. Its centre is in the image's frame.
type Result struct {
	uncertainty.Bound
	Observation *Observation
	// Radii, Discs, Probability and Withheld are set if the frame passed the gate. The last two are the level's.
	Radii                 []float64
	Discs                 bool
	Probability, Withheld float64
	// Rendered says why the probability is zero: the calibration was made on renders.
	Rendered bool
	// Rows and Level are the fit set that was bounded, in the image's frame. Rows is nil if the boxes were.
	Rows  []float64
	Level float64
	// Covariance is the calibrated one, over (d, ρ).
	Covariance [36]float64
	Times      Times

	doubts estimate.Doubts
}

// Bound gives an observation its pose set and solves for the ellipsoid. The level's norm overrides that of the options.
func (o *Observation) Bound(ctx context.Context, level *conformal.Level, options uncertainty.Options) Result {
	r := resultOf(o.inside().Bound(ctx, o.promise(level), options), o)
	r.Rendered = r.Radii != nil && level.Rendered
	return r
}

// Vague reports whether a bound is true but of no use: it lets the object turn past a right angle, or be anywhere
// within half of its distance.
func (r *Result) Vague() bool { return new(r.inside()).Vague() }

// Axis is where a bounded object's axis of symmetry points, in the image's frame, and the most that the true one is
// off from that, in radians. ok is false for an object that has none.
func (r *Result) Axis() (direction [3]float64, angle float64, ok bool) { return new(r.inside()).Axis() }
