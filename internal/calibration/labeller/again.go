package labeller

import (
	"context"
	"math"
	"slices"

	"slue/internal/calibration/still"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/recording"
)

// Relabelled is one stretch of a scene, as other networks label it.
type Relabelled struct {
	// Refusal is why the frames keep the labels that they had, if they do.
	Refusal string
	// Frames have their new Truths, and a Labelling that is relative to the new networks.
	Frames []recording.Frame
	// Detector is those networks' median error. It is zero if they saw too little.
	Detector still.Size
}

// Again labels frames of one stretch that Run wrote, in memory. The scene's word that the object stood still throughout
// it holds, and so does its record of moves.
func Again(ctx context.Context, estimator *estimate.Estimator, frames []recording.Frame) (Relabelled, error) {
	var placed []recording.Frame
	for _, f := range frames {
		// An earlier release's scene has no world, but the object's own axes stood still too.
		camera := geom.Invert(f.Truths[0])
		if f.Stood.Camera != nil {
			camera = *f.Stood.Camera
		}
		f.Fixed.Camera = &camera
		placed = append(placed, f)
	}
	j := Job{Object: estimator.Trackers[0].Object, Estimator: estimator, Source: recording.Listed(placed), Still: true, Basis: "the scene's camera poses, after learning"}
	surveyed, all, err := j.find(ctx)
	r := Relabelled{Frames: slices.Clone(frames)}
	switch {
	case err != nil:
		r.Refusal = err.Error()
		return r, ctx.Err()
	case len(all) == 0:
		r.Refusal = "too few detections agree on where the object stands"
		return r, nil
	}

	s, was := all[0], frames[0].Stood.Stretch
	r.Refusal, r.Detector = s.Refusal, s.Detector
	for i := range r.Frames {
		r.Frames[i].Labelling.Error = max(SharedBeside(was, s.Detector), s.Shared)
	}
	// The first labels' error had that of the camera's poses in it, which the scene does not keep.
	s.Error = still.Size{Distance: max(s.Error.Distance, was.ErrorMM/1000), Angle: max(s.Error.Angle, radians(was.ErrorDegrees))}
	for _, l := range j.labelsOf(surveyed, all) {
		f := &r.Frames[l.number]
		f.Truths = []geom.Pose{{R: l.pose.R, T: geom.Add(l.pose.T, f.Camera.Origin)}}
		// An error of zero would pass for a label from elsewhere.
		f.Labelling.Error = max(s.Shared, math.SmallestNonzeroFloat32)
		f.Labelling.Method = j.method([]still.Stretch{s})
	}
	return r, nil
}

// SharedBeside is the error that a stretch's labels share, over that of another detector than the one that made them.
// It is never less than the stretch states, as it is if that detector's error is not known.
func SharedBeside(s *recording.Stretch, detector still.Size) float64 {
	if !(detector.Distance > 0 && detector.Angle > 0) {
		return s.Shared
	}
	return s.Shared * max(1, s.DetectorMM/1000/detector.Distance, radians(s.DetectorDegrees)/detector.Angle)
}

func radians(degrees float64) float64 { return degrees * math.Pi / 180 }
