// Package lines is the JSON lines that slue bound reads and writes, and that slue replay writes.
package lines

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"slue/internal/ground/geom"
	"slue/pipeline"
	"slue/uncertainty"
)

// Output is one answer. docs/commands.md describes the fields.
type Output struct {
	ID          any                `json:"id"`
	Object      string             `json:"object,omitempty"`
	Instance    *int               `json:"instance,omitempty"`
	Status      uncertainty.Status `json:"status"`
	Reason      string             `json:"reason"`
	R           []float64          `json:"R,omitempty"`
	T           []float64          `json:"t,omitempty"`
	Shape       []float64          `json:"shape,omitempty"`
	H           []float64          `json:"H,omitempty"`
	Quaternion  []float64          `json:"quaternion,omitempty"`
	Translation []float64          `json:"translation,omitempty"`
	Rotation    []float64          `json:"rotation,omitempty"`
	MaxAngle    float64            `json:"max_angle,omitempty"`
	Axis        []float64          `json:"axis,omitempty"`
	AxisAngle   float64            `json:"axis_angle,omitempty"`
	Order       int                `json:"order,omitempty"`
	Iterations  int                `json:"iterations"`
	Ms          float64            `json:"ms"`
	PnPGap      *float64           `json:"pnp_gap,omitempty"`

	K           []float64    `json:"K,omitempty"`
	Points      [][3]float64 `json:"points,omitempty"`
	Pixels      [][2]float64 `json:"pixels,omitempty"`
	Radii       []*float64   `json:"radii,omitempty"`
	Origin      []float64    `json:"origin,omitempty"`
	Rows        []float64    `json:"rows,omitempty"`
	Level       *float64     `json:"level,omitempty"`
	LeastCost   *float64     `json:"least_cost,omitempty"`
	Score       *float64     `json:"score,omitempty"`
	Covariance  []float64    `json:"covariance,omitempty"`
	Probability *float64     `json:"probability,omitempty"`
	Tracked     bool         `json:"tracked,omitempty"`
	Stamp       any          `json:"stamp,omitempty"`
}

func milliseconds(spent time.Duration) float64 { return float64(spent.Nanoseconds()) / 1e6 }

func fromBound(b *uncertainty.Bound) Output {
	out := Output{Status: b.Status, Reason: b.Reason, Iterations: b.Iterations}
	if b.Centre.R != (geom.Mat{}) {
		out.R, out.T = b.Centre.R[:], b.Centre.T[:]
	}
	if b.Status == uncertainty.OK {
		out.H, out.Translation, out.Rotation, out.MaxAngle, out.Order = b.H, b.Translation[:], b.Rotation[:], b.MaxAngle, b.Order
		if b.H == nil {
			out.Shape = b.Shape[:]
		}
		if b.Quaternion != (geom.Quat{}) {
			out.Quaternion = b.Quaternion[:]
		}
	}
	return out
}

// FromResult is a replay line: an answer, with the problem that it answers.
func FromResult(id, object string, stamp time.Duration, r *pipeline.Result) Output {
	out, o := fromBound(&r.Bound), r.Observation
	out.ID, out.Ms = id, milliseconds(r.Times.Solve)
	out.Object, out.Instance = object, &o.Instance
	out.Tracked = o.Tracked
	if direction, angle, ok := r.Axis(); ok {
		out.Axis, out.AxisAngle = direction[:], angle
	}
	// Written out, since a float64 cannot hold a stamp's nanoseconds.
	sign := ""
	if stamp < 0 {
		sign = "-"
	}
	out.Stamp = json.Number(fmt.Sprintf("%s%d.%09d", sign, stamp.Abs()/time.Second, stamp.Abs()%time.Second))
	if o.Camera == nil {
		return out
	}
	out.K, out.Points, out.Pixels, out.Radii = o.Camera.K[:], o.Points, o.Pixels, make([]*float64, len(o.Points))
	if o.Camera.Origin != (geom.Vec{}) {
		out.Origin = o.Camera.Origin[:]
	}
	for i, radius := range r.Radii {
		if !math.IsInf(radius, 1) {
			out.Radii[i] = &r.Radii[i]
		}
	}
	if r.Rows != nil {
		out.Rows, out.Level, out.LeastCost = r.Rows, &r.Level, &o.Fit.Least
	}
	if r.Radii != nil {
		out.Probability = &r.Probability
		if geom.Finite(r.Covariance[:]...) {
			out.Covariance = r.Covariance[:]
		}
	}
	return out
}
