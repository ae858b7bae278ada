// Package lines is the JSON lines that slue bound reads and writes, and that slue replay writes.
package lines

import (
	"encoding/json"
	"fmt"
	"math"
	"time"

	"slue/internal/estimate"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// Output is one answer. docs/commands.md describes the fields.
type Output struct {
	ID          any                `json:"id"`
	Object      string             `json:"object,omitempty"`
	Instance    *int               `json:"instance,omitempty"`
	Status      uncertainty.Status `json:"status"`
	Reason      string             `json:"reason"`
	Doubt       string             `json:"doubt,omitempty"`
	Frame       string             `json:"frame,omitempty"`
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
	NamedPoints map[string]Point   `json:"named_points,omitempty"`
	Order       int                `json:"order,omitempty"`
	Iterations  int                `json:"iterations"`
	Ms          float64            `json:"ms"`
	PnPGap      *float64           `json:"pnp_gap,omitempty"`

	Camera      *Camera      `json:"camera,omitempty"`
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
	Window      float64      `json:"window,omitempty"`
	Cues        []string     `json:"cues,omitempty"`
	Cameras     []string     `json:"cameras,omitempty"`
	Views       int          `json:"views,omitempty"`
	NextView    []float64    `json:"next_view,omitempty"`
	LeftOut     string       `json:"left_out,omitempty"`
	Tracked     bool         `json:"tracked,omitempty"`
	Stamp       any          `json:"stamp,omitempty"`
	State       *State       `json:"state,omitempty"`
}

// Point is a named point's bound.
type Point struct {
	Position geom.Vec `json:"position"`
	Shape    geom.Mat `json:"shape"`
}

func byName(bounds []estimate.PointBound) map[string]Point {
	points := map[string]Point{}
	for _, b := range bounds {
		points[b.Name] = Point{b.Position, b.Shape}
	}
	return points
}

func milliseconds(spent time.Duration) float64 { return float64(spent.Nanoseconds()) / 1e6 }

// seconds writes a stamp out, since a float64 cannot hold its nanoseconds.
func seconds(stamp time.Duration) json.Number {
	sign := ""
	if stamp < 0 {
		sign = "-"
	}
	return json.Number(fmt.Sprintf("%s%d.%09d", sign, stamp.Abs()/time.Second, stamp.Abs()%time.Second))
}

func fromBound(b *uncertainty.Bound) Output {
	out := Output{Status: b.Status, Reason: b.Reason, Iterations: b.Iterations}
	if b.Centre.R != (geom.Mat{}) {
		out.R, out.T = b.Centre.R[:], b.Centre.T[:]
	}
	if b.Status == uncertainty.OK {
		out.H = b.H
		out.Translation = b.Translation[:]
		out.Rotation = b.Rotation[:]
		out.MaxAngle = b.MaxAngle
		out.Order = b.Order
		if b.H == nil {
			out.Shape = b.Shape[:]
		}
		if b.Quaternion != (geom.Quat{}) {
			out.Quaternion = b.Quaternion[:]
		}
	}
	return out
}

// FromAnswer is a replay line: an answer, with the problem that it answers.
func FromAnswer(id string, a *estimate.Answer) Output {
	o := a.Observation
	out := fromBound(placedBound(a))
	out.Frame = o.Fixed.Name
	out.Camera = cameraOf(o.Fixed)
	out.ID = id
	out.Ms = milliseconds(a.Times.Solve)
	out.Stamp = seconds(o.Header.Stamp.SinceEpoch())
	out.Object = o.Object.Name
	out.Instance = &o.Instance
	out.Tracked = o.Tracked
	out.Doubt = a.Doubts.String()
	out.LeftOut = o.Lapses.String()
	out.NamedPoints = byName(a.NamedPoints())
	if direction, angle, ok := a.Axis(); ok {
		if o.Fixed.Camera != nil {
			direction = geom.Apply(o.Fixed.Camera.R, direction)
		}
		out.Axis, out.AxisAngle = direction[:], angle
	}
	if o.Join != nil && o.Join.Cameras {
		out.Cameras = o.Join.CameraNames()
	}
	if o.Join != nil && o.Join.SumsViews() {
		out.Views = o.Join.Count()
	}
	if next, ok := a.NextView(); ok {
		out.NextView = next.Direction[:]
	}
	if o.Camera == nil {
		return out
	}
	out.K = o.Camera.K[:]
	out.Points = o.Points
	out.Pixels = o.Keypoints.Pixels
	out.Radii = make([]*float64, len(o.Points))
	if o.Camera.Origin != (geom.Vec{}) {
		out.Origin = o.Camera.Origin[:]
	}
	for i, radius := range a.Radii {
		if !math.IsInf(radius, 1) {
			out.Radii[i] = &a.Radii[i]
		}
	}
	if a.Rows != nil {
		out.Rows = a.Rows
		if o.Fixed.Camera != nil {
			out.Rows = fitset.Placed(a.Rows, *o.Fixed.Camera)
		}
		out.Level = &a.Level
		out.LeastCost = &o.Fit.Least
		out.Cues = o.Cues()
	}
	if a.Radii != nil {
		out.Probability = &a.Probability
		out.Window = a.Window
		if covariance := a.Placed().Covariance; geom.Finite(covariance[:]...) {
			out.Covariance = covariance[:]
		}
	}
	return out
}
