package calibration

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/calibration/flights"
	"slue/internal/cues/keypoints"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/uncertainty"
)

// scoreAlone calibrates the same frames with keypoints alone, for package pipeline, which runs no other cue. The portion
// of keypoints would not do: it has only the frames in which the others saw too little.
func (r Request) scoreAlone(ctx context.Context, c *Calibration) (warnings []string, err error) {
	frames, err := r.framesAlone()
	if err != nil {
		return nil, err
	}
	alone := Request{Model: r.Model.KeypointsAlone(), Settings: r.Settings, Alpha: r.Alpha}
	alone.Settings.Worth = 0
	alone, frames = alone.weigh(frames, r.mayThin)
	made, _, refusal := alone.Calibrate(ctx, frames)
	if refusal == nil {
		c.Alone = &Portion{Combination: estimate.Combination{Cues: []string{keypoints.Name}}, Seen: made.Seen, Scores: made.Scores, Unsure: made.Unsure.Share}
		return nil, nil
	}
	return []string{fmt.Sprint("the Go package pipeline cannot use this calibration; with keypoints alone, ", refusal)}, nil
}

// framesAlone observes the data again only if the other cues may have changed what the seed found.
func (r Request) framesAlone() (frames []Labelled, err error) {
	// A start that a cue refuses ends its track, and among several instances it has no observation.
	refusalsTell := r.Model.Object.Instances > 1 || slices.ContainsFunc(r.unthinned, func(f Labelled) bool { return f.Tracked })
	steered := false
	for _, f := range r.unthinned {
		alone, detected := r.Model.ByKeypointsAlone(f.Observation)
		carried := f.Status == uncertainty.OK && !detected || slices.ContainsFunc(f.Moments, lacksKeypoints)
		steered = steered || carried || f.Overruled && refusalsTell
		f.Observation = alone
		frames = append(frames, f)
	}
	if steered {
		if frames, err = r.observeAlone(); err != nil {
			return nil, err
		}
	}
	for i := range frames {
		frames[i].Moments = nil
	}
	return frames, nil
}

func lacksKeypoints(m flights.Moment) bool {
	return slices.ContainsFunc(m.Evidence, func(e motion.Evidence) bool { return !estimate.HasCue(e.Combination, keypoints.Name) })
}

func (r Request) observeAlone() ([]Labelled, error) {
	if r.Observe == nil {
		return nil, nil
	}
	slog.Info("looking once more with keypoints alone, which is all that the Go package pipeline runs")
	frames, err := r.Observe(r.Model.KeypointsAlone())
	wanted := map[string]bool{}
	for _, f := range r.unthinned {
		wanted[f.ID] = true
	}
	return slices.DeleteFunc(frames, func(f Labelled) bool { return !wanted[f.ID] }), err
}

// KeypointsAlone is the calibration for a program that runs no other cue. It has no window, anchors or state of the others.
func (c *Calibration) KeypointsAlone() (*Calibration, error) {
	if c.Portions == nil {
		return c, nil
	}
	if c.Alone == nil {
		return nil, errors.New("the calibration has no scores of keypoints alone; make one with --cues keypoints")
	}
	model := c.Model.KeypointsAlone()
	model.Tracks = c.Alone.Scores.Tracked > 0
	return &Calibration{
		Model: model, Scores: c.Alone.Scores, Alpha: c.Alpha, Seen: c.Alone.Seen, Source: c.Source, Labels: c.Labels,
		Unsure: Unsure{Share: c.Alone.Unsure, Warnings: c.Unsure.Warnings}, Cameras: c.Cameras, Misfits: c.Misfits,
		Conditions: c.Conditions, Departures: c.Departures,
	}, nil
}
