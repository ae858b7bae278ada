package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/internal/estimate"
	"slue/internal/ground/ranks"
)

// Alarms are limits on an object's estimate.Recent. Without labels, only the rate of false alarms can be promised.
type Alarms struct {
	Misfit   float64 `json:"misfit" required:""`
	Searched float64 `json:"searched" required:""`
	// FalseRate is the most that either alarm stands on, as a share of the frames of a new recording like the
	// calibration's. It is 1 where nothing can be said.
	FalseRate float64 `json:"false_rate" required:""`
}

const (
	// eachFalseRate is that of one alarm, given enough recordings.
	eachFalseRate = 0.02
	// With fewer recordings than this, the worst that they had would be passed too often, so the limits are raised.
	fewRecordings, fewRecordingsSlack = 19, 1.25
	// A median misfit that only this share of single frames exceed is unusual, whatever is known of its spells.
	unusualShare = 0.02
)

// alarmsOf ranks what the alarms watch among the recordings, as scores are ranked.
func alarmsOf(passed []Labelled) *Alarms {
	var misfits, searched [][]float64
	var single []float64
	tracked := 0
	for _, recording := range byRecording(passed) {
		var ownMisfits, ownSearched []float64
		for _, f := range recording {
			ownMisfits = append(ownMisfits, f.Recent.Misfit)
			ownSearched = append(ownSearched, f.Recent.Searched)
			single = append(single, f.Keypoints.Misfit)
			if f.Tracked {
				tracked++
			}
		}
		misfits = append(misfits, ownMisfits)
		searched = append(searched, ownSearched)
	}
	rate := max(eachFalseRate, 1/float64(len(misfits)+1))
	a := &Alarms{Misfit: ranks.Quantile(misfits, rate), Searched: ranks.Quantile(searched, rate), FalseRate: 2 * rate}
	if len(misfits) < fewRecordings || a.Misfit == 0 {
		slices.Sort(single)
		least := unrankedAlarms(single, tracked, len(passed))
		a.Misfit = max(fewRecordingsSlack*a.Misfit, least.Misfit)
		a.Searched = max(a.Searched, least.Searched)
	}
	return a
}

// unrankedAlarms go by single frames, whose misfits are in rising order. They stand only where the frames are far
// from the calibration's.
func unrankedAlarms(misfits []float64, tracked, passed int) *Alarms {
	a := &Alarms{Misfit: math.MaxFloat64, Searched: 1, FalseRate: 1}
	if len(misfits) > 0 {
		a.Misfit = stat.Quantile(1-unusualShare, stat.Empirical, misfits, nil)
	}
	if 2*tracked > passed {
		// No frame at all is tracked.
		a.Searched = 0.99
	}
	return a
}

// Alarms are the stored ones, or for an older file those that its scores allow.
func (c *Calibration) Alarms() *Alarms {
	if c.Conditions.Alarms != nil {
		return c.Conditions.Alarms
	}
	return unrankedAlarms(c.Misfits, c.Scores.Tracked, len(c.Scores.Frames))
}

func (limits *Alarms) Doubt(a *estimate.Answer) *estimate.Doubt {
	const cure = "calibrate again on frames like these"
	switch recent := a.Observation.Recent; {
	case recent.Misfit > limits.Misfit:
		return estimate.Doubtf("poor fit", "recent frames fit their pose badly: their median misfit is %.3g, and the calibration's stayed below %.3g; %s",
			recent.Misfit, limits.Misfit, cure)
	case recent.Searched > limits.Searched:
		return estimate.Doubtf("seldom tracked", "%.0f%% of recent frames were searched afresh, which is more than in the calibration's video; "+
			"send frames faster, or %s", 100*recent.Searched, cure)
	}
	return nil
}
