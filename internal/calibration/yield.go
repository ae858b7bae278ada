package calibration

import (
	"context"
	"fmt"
	"math"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// A Yield is what a user would get of some frames.
type Yield struct {
	// Bounded is the share of the labels that get a bound.
	Bounded float64
	// Distance and Angle are the median bound's longest axes.
	Distance, Angle float64
}

func (y Yield) String() string {
	return fmt.Sprintf("%.0f%% to a median of %.1f cm and %.1f°", 100*y.Bounded, 100*y.Distance, y.Angle*180/math.Pi)
}

// YieldOf calibrates frames on themselves. That promises nothing, but sizes any model's bounds for the same coverage.
// It is zero if they get none.
func YieldOf(ctx context.Context, frames []Labelled, alpha float64) Yield {
	var samples []conformal.Sample
	for _, f := range passing(frames) {
		samples = append(samples, f.cautiousSample())
	}
	if samples == nil {
		return Yield{}
	}
	promise, err := estimate.NewPromise(conformal.Calibrate(samples, len(samples[0].Errors), conformal.Settings{Mode: conformal.Fit}), alpha)
	if err != nil {
		return Yield{}
	}
	var distances, angles []float64
	labels := 0
	for _, f := range frames {
		if f.Unmatched {
			continue
		}
		labels++
		if a := f.Bound(ctx, promise, uncertainty.Options{}); a.Status == uncertainty.OK {
			distances = append(distances, geom.LongestAxis(a.Translation))
			angles = append(angles, a.MaxAngle)
		}
	}
	if distances == nil {
		return Yield{}
	}
	return Yield{Bounded: float64(len(distances)) / float64(labels), Distance: geom.Median(distances), Angle: geom.Median(angles)}
}
