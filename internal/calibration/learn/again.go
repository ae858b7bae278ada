package learn

import (
	"context"
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/calibration"
	"slue/internal/calibration/labeller"
	"slue/internal/calibration/still"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/recording"
)

// relabelled is a source in which some frames, by their ids, have other labels.
type relabelled struct {
	recording.Source
	frames map[string]recording.Frame
}

func (r relabelled) Each(visit func(recording.Frame) error) error {
	return r.Source.Each(func(frame recording.Frame) error {
		if again, found := r.frames[frame.ID]; found {
			frame.Truths, frame.Labelling = again.Truths, again.Labelling
		}
		return visit(frame)
	})
}

// LabelAgain gives the source with slue label's labels made anew, by the estimator of the object that Teach gave. Labels
// from elsewhere stay. Frames that taught have no say, since the networks know their old labels by heart.
//
// It also gives the object.Learnt's SharedError.
func (p *Plan) LabelAgain(ctx context.Context, estimator *estimate.Estimator, source recording.Source) (_ recording.Source, shared float64, err error) {
	var frames []recording.Frame
	err = p.each(source, func(frame recording.Frame, spent bool) error {
		if !spent && frame.Stood != nil && len(frame.Truths) == 1 {
			frames = append(frames, frame)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, 0, err
	}
	again := relabelled{source, map[string]recording.Frame{}}
	var distances, angles []float64
	for _, stretch := range calibration.Grouped(frames, func(f *recording.Frame) string { return fmt.Sprintf("%p", f.Stood.Stretch) }) {
		r, err := labeller.Again(ctx, estimator, stretch)
		if err != nil {
			return nil, 0, err
		}
		announce(stretch, r)
		for _, f := range r.Frames {
			again.frames[f.ID] = f
		}
		if r.Detector.Distance > 0 {
			distances = append(distances, r.Detector.Distance)
			angles = append(angles, r.Detector.Angle)
		}
	}
	var detector still.Size
	if distances != nil {
		detector = still.Size{Distance: geom.Median(distances), Angle: geom.Median(angles)}
	}
	return again, p.sharedBeside(detector), nil
}

// sharedBeside is the error that the median lesson's label shares with its stretch, over a detector's own.
func (p *Plan) sharedBeside(detector still.Size) float64 {
	var shares []float64
	for _, s := range p.taughtBy {
		shares = append(shares, labeller.SharedBeside(s, detector))
	}
	if shares == nil {
		return 0
	}
	return min(geom.Median(shares), recording.MostShared)
}

func announce(was []recording.Frame, r labeller.Relabelled) {
	frames := fmt.Sprintf("frames %s to %s", was[0].ID, was[len(was)-1].ID)
	if r.Refusal != "" {
		slog.Warn(fmt.Sprintf("%s keep the labels that they had, since %s", frames, r.Refusal))
		return
	}
	var distances, angles []float64
	for i, f := range r.Frames {
		e := geom.Offset(was[i].Truths[0], f.Truths[0])
		distances = append(distances, geom.Norm(geom.Vec(e[:3])))
		angles = append(angles, geom.Norm(geom.Vec(e[3:])))
	}
	moved := still.Size{Distance: slices.Max(distances), Angle: slices.Max(angles)}
	slog.Info(fmt.Sprintf("%s are labelled again, up to %s from where they were; the new networks' error is %s", frames, moved, r.Detector))
}
