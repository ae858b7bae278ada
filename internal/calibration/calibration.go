// Package calibration fits a model to labelled frames, scores it on others, and stores both in one file.
package calibration

import (
	"slices"
	"strings"

	"slue/internal/calibration/flights"
	"slue/internal/estimate"
	"slue/uncertainty/conformal"
)

// File is the name of an object folder's own calibration.
const File = "calibration.json"

// Calibration is a model with its scores, and what they were measured on.
type Calibration struct {
	Model estimate.Model
	// Scores are of all the frames together. They size no fit set if there are Portions.
	Scores *conformal.Scores
	// Portions are nil unless the model has several cues. The commonest comes first.
	Portions []*Portion
	// Alone is the same frames as the keypoints alone observe them. It is nil unless there are Portions.
	Alone *Portion
	// Alpha is the default.
	Alpha float64
	// Of Seen labelled frames, len(Scores.Frames) passed the gate, and Empty of those had no pose at Alpha.
	Seen, Empty int
	Source      string
	// Labels say how the true poses were found, where the recordings did.
	Labels []string
	// Unsure is zero unless the object seemed to be moved while frames were labelled.
	Unsure Unsure
	// Cameras are the distinct K of the frames.
	Cameras [][9]float64
	// Misfits are those of the frames that passed, in rising order. Format 1 has none.
	Misfits []float64
	// Conditions are zero in formats 1 and 2.
	Conditions Conditions
	// Recordings say where each score came from. Formats 1 and 2 have none.
	Recordings []Recording
	// Absence is nil unless it was measured.
	Absence *Absence
	// Window is nil unless the promise is for one. Anchors are the windows that stated limits look back over, and are nil
	// unless the frames were of video.
	Window, Anchors *flights.Windows
	// State is nil unless there were enough flights.
	State *flights.State
	// Waits is nil unless the mode is fit, and in older files.
	Waits *estimate.Waits
	// Departures say how the model differs from what its folder now asks for.
	Departures []string

	stateFailed bool
	// otherCues is nil unless the model has been given others than those that were scored.
	otherCues *estimate.Doubt
}

// Promise is the calibration at an α.
func (c *Calibration) Promise(alpha float64) (estimate.Promise, error) {
	promise, err := c.framesPromise(alpha)
	promise.Conditions, promise.Waits = c.conditions(), c.Waits
	if err == nil {
		err = c.overTime(&promise)
	}
	if err == nil && c.otherCues != nil {
		promise = promise.Void(c.otherCues)
	}
	return promise, err
}

// RunWith takes its model with any cues and views. Others than its own make it a first look.
func (c *Calibration) RunWith(model estimate.Model) error {
	scored, chosen := c.Model.Fullest(), model.Fullest()
	moreCameras := model.Joining.SumsCameras() && !c.Model.Joining.SumsCameras()
	if chosen.Is(scored) && !moreCameras {
		return nil
	}
	if c.Scores.Mode != conformal.Fit {
		return ErrBoxesAlone
	}
	if alone, err := c.KeypointsAlone(); err == nil && !CalibratesApart(model) {
		*c = *alone
	}
	c.otherCues = estimate.Doubtf(estimate.Uncalibrated, "this is only a first look, since the calibration was made with the cues %s, and not %s", scored, chosen)
	if moreCameras {
		c.otherCues = estimate.Doubtf(estimate.Uncalibrated, "this is only a first look, since the calibration was made with one camera")
	}
	c.Model.Cues, c.Model.Joining = model.Cues, model.Joining
	return nil
}

func (c *Calibration) framesPromise(alpha float64) (estimate.Promise, error) {
	if c.Portions != nil {
		return c.promiseApart(alpha)
	}
	return estimate.NewPromise(c.Scores, alpha)
}

// A Recording is the part of a calibration that came from one bag, film or scene.
type Recording struct {
	Name string `json:"name" required:""`
	// Of Seen labelled frames, Frames passed the gate. They are in their order.
	Seen   int     `json:"frames_seen" required:""`
	Frames []Score `json:"frames"`
}

// A Score is that of one instance in one frame, in the calibration's mode.
type Score struct {
	ID    string `json:"id"`
	Image string `json:"image,omitempty"`
	// Stamp is in seconds.
	Stamp float64 `json:"stamp"`
	// Cues are those of its combination.
	Cues []string `json:"cues,omitempty"`
	estimate.Images
	Tracked    bool    `json:"tracked,omitempty"`
	Set        float64 `json:"score" required:""`
	Covariance float64 `json:"covariance_score" required:""`
	Misfit     float64 `json:"misfit"`
}

// Is reports whether the score is of a combination.
func (s *Score) Is(c estimate.Combination) bool {
	return c.Is(estimate.Combination{Cues: s.Cues, Images: s.Images})
}

// record counts a frame that reached the gate. sample is nil unless it passed.
func (c *Calibration) record(f *Labelled, sample *conformal.Sample, settings conformal.Settings) {
	i := slices.IndexFunc(c.Recordings, func(r Recording) bool { return r.Name == f.Recording() })
	if i < 0 {
		i = len(c.Recordings)
		c.Recordings = append(c.Recordings, Recording{Name: f.Recording()})
	}
	r := &c.Recordings[i]
	r.Seen++
	c.Seen++
	if sample == nil {
		return
	}
	set, covariance := estimate.PoseSetOf(settings.Mode).Scores(*sample, settings)
	r.Frames = append(r.Frames, Score{
		ID: strings.TrimPrefix(f.ID, r.Name+"/"), Image: f.Image, Stamp: f.Header.Stamp.SinceEpoch().Seconds(), Tracked: f.Tracked,
		Cues: f.Combination().Cues, Images: f.Combination().Images,
		Set: storable(set), Covariance: storable(covariance), Misfit: f.Keypoints.Misfit,
	})
}

// storable stands in for a score that JSON cannot hold, as package conformal does.
func storable(score float64) float64 {
	const gross = 1e300
	if score < gross {
		return score
	}
	return gross
}
