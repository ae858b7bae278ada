package calibration

import (
	"math"

	"slue/internal/estimate"
	"slue/internal/estimate/smear"
	"slue/internal/ground/ranks"
)

// Sharpness is the condition that a frame is no more smeared than the calibration's were.
type Sharpness struct {
	Most smear.Smear `json:"most_smear" required:""`
	// FalseRate is the most that it doubts, as a share of the frames of a new recording like the calibration's.
	FalseRate float64 `json:"false_rate" required:""`
}

const (
	// eachSmearRate is how often one of the two measures passes its limit, given enough recordings.
	eachSmearRate = 0.01
	// Smear depends on what is in view, and a few recordings show little of that.
	fewRecordingsSmearSlack = 1.02
)

// sharpnessOf ranks the frames' smear among the recordings, as scores are ranked. It is nil if none was measured.
func sharpnessOf(passed []Labelled) *Sharpness {
	var windows, objects [][]float64
	for _, recording := range byRecording(passed) {
		var ownWindows, ownObjects []float64
		for _, f := range recording {
			ownWindows = append(ownWindows, f.Smear.Window)
			ownObjects = append(ownObjects, f.Smear.Object)
		}
		windows = append(windows, ownWindows)
		objects = append(objects, ownObjects)
	}
	rate := max(eachSmearRate, 1/float64(len(windows)+1))
	most := smear.Smear{Window: ranks.Quantile(windows, rate), Object: ranks.Quantile(objects, rate)}
	if most.Window == 0 || math.IsInf(most.Window, 1) {
		return nil
	}
	if len(windows) < fewRecordings {
		most.Window *= fewRecordingsSmearSlack
		most.Object *= fewRecordingsSmearSlack
	}
	return &Sharpness{Most: most, FalseRate: 2 * rate}
}

func (s *Sharpness) Doubt(a *estimate.Answer) *estimate.Doubt {
	const text = "the image %s the object is blurred: its smear is %.2f, and the calibration's stayed below %.2f; " +
		"shorten the exposure, mend the focus, or calibrate on frames like these"
	switch seen := a.Observation.Smear; {
	case seen.Window > s.Most.Window:
		return estimate.Doubtf("smeared", text, "round", seen.Window, s.Most.Window)
	case seen.Object > s.Most.Object:
		return estimate.Doubtf("smeared", text, "of", seen.Object, s.Most.Object)
	}
	return nil
}

// unknownSharpness stands in for the condition of a file that states none.
type unknownSharpness struct{}

// heavySmear is above that of every sharp photo and render that we have. It is not put to the object alone,
// which may be smooth.
const heavySmear = 2.5

func (unknownSharpness) Doubt(a *estimate.Answer) *estimate.Doubt {
	if seen := a.Observation.Smear.Window; seen > heavySmear {
		return estimate.Doubtf("smeared", "the image round the object is blurred: its smear is %.2f, and the calibration does not say how "+
			"sharp its frames were; shorten the exposure, mend the focus, or calibrate again on frames like these", seen)
	}
	return nil
}
