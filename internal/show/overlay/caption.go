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
	caption := fmt.Sprintf("%g%% within %.1f cm and %.0f deg", percent(a.Probability), centimetres, degrees)
	if _, _, ok := a.Axis(); ok {
		caption += " of its axis"
	}
	return caption
}

// StateCaption is Caption for a state that is known.
func StateCaption(s *estimate.State) string {
	promise := "no guarantee:"
	if s.Probability > 0 {
		promise = fmt.Sprintf("%g%% within", percent(s.Probability))
	}
	return fmt.Sprintf("%s %.1f cm\n%.1f m/s, seen %.2f s ago", promise, reachInCentimetres(s.Translation), geom.Norm(s.Velocity), s.Age.Seconds())
}

func percent(probability float64) float64 { return math.Floor(1e4*probability+1e-6) / 100 }

func reachInCentimetres(shape geom.Mat) float64 { return math.Ceil(1e3*geom.LongestAxis(shape)) / 10 }

func size(a *estimate.Answer) (centimetres, degrees float64) {
	angle := a.MaxAngle
	if _, tilt, ok := a.Axis(); ok {
		angle = tilt
	}
	return reachInCentimetres(a.Translation), math.Ceil(angle * 180 / math.Pi)
}
