package motion

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// Limits are the user's, on the object's origin in the fixed frame: in m/s, m/s², and radians a second about any axis.
type Limits struct{ Speed, Acceleration, Turn float64 }

// NewLimits reads them as users give them, with the turn in degrees. No numbers give nil.
func NewLimits(numbers []float64) (*Limits, error) {
	const most = 1e6
	switch {
	case len(numbers) == 0:
		return nil, nil
	case len(numbers) != 3:
		return nil, fmt.Errorf("needs three numbers, the object's greatest speed, acceleration and turn rate in m/s, m/s² and degrees a second, and has %d", len(numbers))
	case !geom.Finite(numbers...) || slices.Min(numbers) < 0 || slices.Max(numbers) > most:
		return nil, errors.New("must each be from 0 to 1e6")
	}
	return &Limits{Speed: numbers[0], Acceleration: numbers[1], Turn: numbers[2] * math.Pi / 180}, nil
}

// A region is an ellipsoid of positions or velocities.
type region struct {
	centre geom.Vec
	shape  geom.Mat
}

func ball(radius float64) region {
	square := radius * radius
	return region{shape: geom.Mat{0: square, 4: square, 8: square}}
}

func (r region) times(factor float64) region {
	r.centre = geom.Scale(factor, r.centre)
	for i := range r.shape {
		r.shape[i] *= factor * factor
	}
	return r
}

// size is the root of the trace. That of a sum is the sum of its terms'.
func (r region) size() float64 { return math.Sqrt(r.shape[0] + r.shape[4] + r.shape[8]) }

// reach is how far it extends from its centre along a direction of length 1.
func (r region) reach(direction geom.Vec) float64 {
	return math.Sqrt(geom.Dot(direction, geom.Apply(r.shape, direction)))
}

// sum holds every sum of one point from each region. Its shape is Σ Sᵢ/pᵢ, for shares pᵢ that add up to 1.
func sum(terms ...region) (total region) {
	// This allows for rounding, and keeps a shape invertible under limits of zero.
	terms = append(terms, ball(1e-9))
	size := 0.0
	for _, r := range terms {
		size += r.size()
	}
	for _, r := range terms {
		total.centre = geom.Add(total.centre, r.centre)
		if own := r.size(); own > 0 {
			for i, x := range r.shape {
				total.shape[i] += x * size / own
			}
		}
	}
	return total
}

// least is a length that every sum of one point from each region has at least.
func least(terms ...region) float64 {
	var centre geom.Vec
	for _, r := range terms {
		centre = geom.Add(centre, r.centre)
	}
	length := geom.Norm(centre)
	if length == 0 {
		return 0
	}
	// A sum reaches least far along some direction between its centre's and its own shortest axis.
	across := geom.Apply(geom.Inverse(sum(terms...).shape), centre)
	best := 0.0
	for _, direction := range []geom.Vec{geom.Unit(centre), geom.Unit(across), geom.Unit(geom.Add(geom.Unit(centre), geom.Unit(across)))} {
		along := geom.Dot(direction, centre)
		for _, r := range terms {
			along -= r.reach(direction)
		}
		// A NaN is passed over.
		if along > best {
			best = along
		}
	}
	return best
}
