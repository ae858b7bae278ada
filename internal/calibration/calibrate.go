package calibration

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"slue/internal/estimate"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// ErrBoxesAlone refuses another cue to a mode that would make no use of it.
var ErrBoxesAlone = errors.New("boxes are of keypoints alone; other cues need a calibration in the mode fit")

// A Request is what is asked of a calibration.
type Request struct {
	Model    estimate.Model
	Settings conformal.Settings
	Alpha    float64
	// Window is zero, or the seconds in which no bound is to be wrong.
	Window float64
	// Observe gives the data's frames as another model sees them. A model of several cues may need it.
	Observe func(estimate.Model) ([]Labelled, error)

	byRecording, mayThin bool
	// span is how many frames are worth one. It is 0 if that plays no part.
	span int
	// unthinned are the frames before a video was thinned. Those that were left out still show what held throughout.
	unthinned []Labelled
}

// Calibrate scores labelled frames, which are in the order of their recording. Warnings say what to do about data
// that will give a poor bound, or a doubtful guarantee.
func (r Request) Calibrate(ctx context.Context, frames []Labelled) (c *Calibration, warnings []string, err error) {
	passed := passing(frames)
	if len(frames) == 0 {
		return nil, nil, errors.New("no frame has a true pose of this object")
	}
	if len(passed) == 0 {
		return nil, nil, fmt.Errorf("none of %d labelled frames passed the gate, and alpha %g needs at least %d; the first was refused because %s",
			len(frames), r.Alpha, conformal.Needed(r.Alpha), frames[0].Reason)
	}
	c, samples := r.score(frames)
	if r.unthinned == nil {
		r.unthinned = frames
	}
	c.Conditions = conditionsOf(singles(passing(r.unthinned)))
	if r.Model.Joining != nil {
		c.Conditions.TargetFrame = TargetFrame(passed[0].Fixed.Name)
	}
	var strands []strand
	if CalibratesApart(r.Model) {
		if r.Settings.Mode != conformal.Fit {
			return nil, nil, ErrBoxesAlone
		}
		strands = r.scorePortions(c)
	}
	c.carryIfScored(carryingOf(r.unthinned))
	c.Waits = r.waitsOf(c)
	if err := r.scoreFlights(c, r.unthinned); err != nil {
		return nil, nil, err
	}
	promise, err := c.Promise(r.Alpha)
	if unmatched := unmatchedWarning(passed); err != nil && unmatched != "" {
		return nil, nil, fmt.Errorf("%s; or else %w", unmatched, err)
	}
	if err != nil {
		return nil, nil, err
	}
	vague := c.tryBounds(ctx, passed, promise)
	c.countUnsure(passed, 1)
	for i, p := range c.Portions {
		p.discount(ctx, strands[i], promise)
	}
	if promise, err = c.Promise(r.Alpha); err != nil {
		return nil, nil, err
	}

	warnings = c.Warnings(promise.Level)
	if c.Portions != nil {
		more, err := r.scoreAlone(ctx, c)
		if err != nil {
			return nil, nil, err
		}
		warnings = append(warnings, more...)
	}
	if c.Scores.Rendered {
		// No real camera is like that of the renders, and no advice on them would help.
		c.Cameras = nil
		c.Conditions = Conditions{}
		return c, warnings, ctx.Err()
	}
	// In a sum, an image that is far off conflicts with the others, and sets no quantile.
	if r.Model.Joining == nil {
		warnings = append(warnings, tailWarning(passed, samples, r.Alpha))
	}
	warnings = append(warnings, unmatchedWarning(passed), mirrorWarning(frames), vagueWarning(vague, len(passed), r.Alpha))
	if r.Window > 0 && passed[0].Unstamped {
		warnings = append(warnings, "these frames have no stamps, so the window takes them to be at 30 Hz; if they came faster, it is that much shorter")
	}
	if !r.byRecording {
		warnings = append(warnings, NeighbourWarning(passed))
	}
	return c, slices.DeleteFunc(warnings, func(w string) bool { return w == "" }), ctx.Err()
}

// score also gives the samples of the frames that passed, of which there must be some.
func (r Request) score(frames []Labelled) (c *Calibration, samples []conformal.Sample) {
	c = &Calibration{Model: r.Model, Alpha: r.Alpha}
	for _, f := range frames {
		if f.Status == uncertainty.TooFewKeypoints {
			c.record(&f, nil, r.Settings)
		}
		if f.Status != uncertainty.OK {
			continue
		}
		sample := f.cautiousSample()
		samples = append(samples, sample)
		c.record(&f, &sample, r.Settings)
		c.Misfits = append(c.Misfits, f.Keypoints.Misfit)
		r.Settings.Rendered = r.Settings.Rendered || f.Labelling.Rendered
		if method := f.Labelling.Method; method != "" && !slices.Contains(c.Labels, method) {
			c.Labels = append(c.Labels, method)
		}
		if !slices.ContainsFunc(c.Cameras, func(k [9]float64) bool { return sameCamera(k, f.Camera.K) }) {
			c.Cameras = append(c.Cameras, f.Camera.K)
		}
	}
	slices.Sort(c.Misfits)
	if keypoints := len(samples[0].Errors); r.byRecording {
		c.Scores = conformal.CalibrateByRecording(samplesByRecording(frames), keypoints, r.Settings)
	} else {
		c.Scores = conformal.Calibrate(samples, keypoints, r.Settings)
	}
	c.Model.Tracks = c.Scores.Tracked > 0
	return c, samples
}

func samplesByRecording(frames []Labelled) (recordings [][]conformal.Sample) {
	for _, own := range byRecording(passing(frames)) {
		var samples []conformal.Sample
		for _, f := range own {
			samples = append(samples, f.cautiousSample())
		}
		recordings = append(recordings, samples)
	}
	return recordings
}

// tryBounds solves the calibration's own frames, and notes those that are empty or fail. It counts the vague ones.
func (c *Calibration) tryBounds(ctx context.Context, passed []Labelled, promise estimate.Promise) (vague int) {
	for recording, own := range byRecording(passed) {
		for _, f := range own {
			a := f.Bound(ctx, promise, uncertainty.Options{})
			switch {
			case a.Status == uncertainty.Empty:
				c.Empty++
			case a.Status != uncertainty.OK && !promise.Set.Foresees(a.Status):
				c.withhold(recording)
			case a.Vague():
				vague++
			}
		}
	}
	return vague
}

// withhold counts a frame against the probability at every α. One that got no bound at this α, though the scores do not
// foresee it, may get none at any.
func (c *Calibration) withhold(recording int) {
	c.Scores.WithheldBelow = append(c.Scores.WithheldBelow, 1)
	if len(c.Scores.Recordings) > 0 {
		own := c.Scores.Recordings[recording]
		own.WithheldBelow = append(own.WithheldBelow, 1)
	}
}
