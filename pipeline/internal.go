package pipeline

import (
	"cmp"

	"slue/internal/bridge"
	"slue/internal/calibration"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/object"
)

// The released types keep their fields for ever, so they are copied to and from those that do the work. Users may
// change a field, or build a value by hand, so each call copies afresh.

func init() {
	bridge.Labelled = func(f any) calibration.Labelled { return f.(*Labelled).inside() }
	bridge.Answer = func(r any) estimate.Answer { return r.(*Result).inside() }
	bridge.Calibration = func(c any) *calibration.Calibration { return c.(*Calibration).inside() }
}

func observationOf(o estimate.Observation) Observation {
	// The pipeline's own object changes with the user's, while this may be bounded on another goroutine.
	o.Object = &object.Object{Symmetries: o.Object.Symmetries}
	k := o.Keypoints
	return Observation{
		Status: o.Status, Reason: o.Reason, Camera: o.Camera, Points: o.Points, Confidence: o.Confidence, Fit: o.Fit,
		Pixels: k.Pixels, Weights: k.Weights, Centre: k.Centre, Covariance: k.Covariance, Misfit: k.Misfit,
		Instance: o.Instance, Tracked: o.Tracked, Mirror: o.Mirror, Times: Times(o.Times), origin: o,
	}
}

func (o *Observation) inside() *estimate.Observation {
	inner := o.origin
	inner.Object = cmp.Or(inner.Object, &object.Object{})
	inner.Status, inner.Reason = o.Status, o.Reason
	inner.Camera = o.Camera
	inner.Points = o.Points
	inner.Confidence = o.Confidence
	inner.Keypoints = cues.Keypoints{Pixels: o.Pixels, Weights: o.Weights, Centre: o.Centre, Covariance: o.Covariance, Misfit: o.Misfit}
	inner.Fit = o.Fit
	inner.Instance = o.Instance
	inner.Tracked = o.Tracked
	inner.Mirror = o.Mirror
	inner.Times = estimate.Times(o.Times)
	return &inner
}

func resultOf(a estimate.Answer, o *Observation) Result {
	return Result{
		Bound: a.Bound, Observation: o, Radii: a.Radii, Discs: a.Discs, Rows: a.Rows, Level: a.Level, Covariance: a.Covariance,
		Probability: a.Probability, Withheld: a.Withheld, Times: Times(a.Times), doubts: a.Doubts,
	}
}

func (r *Result) inside() estimate.Answer {
	doubts := r.doubts
	if r.Rendered && doubts == nil {
		doubts = estimate.Doubts{estimate.OnRenders}
	}
	return estimate.Answer{
		Bound: r.Bound, Observation: cmp.Or(r.Observation, &Observation{}).inside(),
		Radii: r.Radii, Discs: r.Discs, Rows: r.Rows, Level: r.Level, Covariance: r.Covariance,
		Probability: r.Probability, Withheld: r.Withheld, Doubts: doubts, Times: estimate.Times(r.Times),
	}
}

func (f *Labelled) inside() calibration.Labelled {
	o := f.Observation.inside()
	o.Further = f.Further
	labelling := calibration.Labelling{Method: f.Labelling.Method, Error: f.Labelling.Error, Rendered: f.Labelling.Rendered}
	return calibration.Labelled{Observation: *o, Truth: f.Truth, Image: f.Image, Labelling: labelling, Unmatched: f.Unmatched}
}

func allInside(frames []Labelled) (all []calibration.Labelled) {
	for i := range frames {
		all = append(all, frames[i].inside())
	}
	return all
}

func calibrationOf(c *calibration.Calibration) *Calibration {
	return &Calibration{
		Scores: c.Scores, Alpha: c.Alpha, Seen: c.Seen, Empty: c.Empty, Source: c.Source, Labels: c.Labels, Cameras: c.Cameras, Misfits: c.Misfits,
		origin: c,
	}
}

func (c *Calibration) inside() *calibration.Calibration {
	inner := &calibration.Calibration{
		Scores: c.Scores, Alpha: c.Alpha, Seen: c.Seen, Empty: c.Empty, Source: c.Source, Labels: c.Labels, Cameras: c.Cameras, Misfits: c.Misfits,
	}
	if c.origin != nil && c.origin.Scores == c.Scores {
		inner.Conditions = c.origin.Conditions
		inner.Recordings = c.origin.Recordings
		inner.Departures = c.origin.Departures
		inner.Unsure = c.origin.Unsure
		inner.Window = c.origin.Window
		inner.Anchors = c.origin.Anchors
		inner.State = c.origin.State
	}
	return inner
}
