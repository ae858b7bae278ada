package overlay

import (
	"fmt"
	"math"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
)

// Caption sums up a bound, in the ASCII that OpenCV and RViz can draw. Each figure is rounded to the safe side.
func Caption(a *estimate.Answer) string {
	centimetres, degrees := size(a)
	if a.Doubts != nil {
		return fmt.Sprintf("no guarantee, %s: %.1f cm, %.0f deg", a.Doubts[0].Cause, centimetres, degrees)
	}
	caption := fmt.Sprintf("%g%% within %.1f cm and %.0f deg", percent(a), centimetres, degrees)
	if _, _, ok := a.Axis(); ok {
		caption += " of its axis"
	}
	return caption
}

func percent(a *estimate.Answer) float64 { return math.Floor(1e4*a.Probability+1e-6) / 100 }

func size(a *estimate.Answer) (centimetres, degrees float64) {
	angle := a.MaxAngle
	if _, tilt, ok := a.Axis(); ok {
		angle = tilt
	}
	return math.Ceil(1e3*geom.LongestAxis(a.Translation)) / 10, math.Ceil(angle * 180 / math.Pi)
}
