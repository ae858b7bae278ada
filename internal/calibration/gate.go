package calibration

import (
	"fmt"
	"log/slog"
	"math"
	"slices"

	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
)

// TuneGate raises a model's gate where gross errors would set the quantile at α, and confidence tells them apart. It
// takes the lowest gate that leaves them at most half of α, and most of the good frames. The frames must then stay out
// of the calibration.
func TuneGate(model estimate.Model, frames []Labelled, alpha float64) estimate.Model {
	// Gross errors begin to lengthen the bound at about this share of α.
	const harmful = 0.75
	passed := singles(passing(frames))
	if len(passed) == 0 {
		return model
	}
	wrong, right := byGrossness(passed, Samples(passed))
	if float64(len(wrong)) <= harmful*alpha*float64(len(passed)) {
		return model
	}
	for _, confidence := range slices.Sorted(slices.Values(wrong)) {
		gate := gateAbove(confidence)
		bad, good := passingGate(wrong, gate), passingGate(right, gate)
		if 2*good <= len(right) || good < keypoints.LeastTuningFrames {
			break
		}
		if float64(bad) <= alpha/2*float64(bad+good) {
			slog.Info(fmt.Sprintf("a gate of %g keeps %d of the %d tuning frames that are far off, and %d of the %d good ones",
				gate, bad, len(wrong), good, len(right)))
			return model.WithGate(gate)
		}
	}
	return model
}

// gateAbove is the lowest gate of two decimals that refuses a mean confidence.
func gateAbove(confidence float64) float64 {
	// This keeps a product from falling short of a whole number that it equals.
	const slack = 1e-9
	return (math.Floor(100*confidence+slack) + 1) / 100
}

func passingGate(confidences []float64, gate float64) (count int) {
	for _, confidence := range confidences {
		if confidence >= gate {
			count++
		}
	}
	return count
}
