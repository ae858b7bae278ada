package dataset

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"slue/bags"
	"slue/internal/ground/geom"
	"slue/internal/ground/progress"
	"slue/pipeline"
	"slue/uncertainty"
)

// IsVideo reports whether most labelled frames show nearly the pose of the one before. Stamps cannot tell: stills get
// made-up ones. It decodes nothing.
func IsVideo(ctx context.Context, source Source) bool {
	var last *uncertainty.Pose
	labelled, near := 0, 0
	// The pass that observes the frames reports any fault.
	_ = source.Each(func(item Item) error {
		if item.Truth != nil {
			labelled++
			if last != nil && geom.Near(*last, *item.Truth) {
				near++
			}
		}
		last = item.Truth
		return ctx.Err()
	})
	return 2*near > labelled
}

// Labelled gives every so many of the frames that have a true pose, and logs why any others were left out. If it
// tracks, it observes all the others too, as the node would.
func (o Observer) Labelled(ctx context.Context, source Source, every int, track bool) (frames []pipeline.Labelled, ids []string, err error) {
	unlabelled, unusable, labelled := map[string]int{}, map[string]int{}, 0
	bar := progress.New("detecting", source.Len())
	wanted := func(item Item) bool {
		bar.Step()
		if item.Truth == nil {
			unlabelled[item.Unlabelled]++
			return false
		}
		labelled++
		return (labelled-1)%every == 0
	}
	err = o.Each(ctx, source, track, wanted, func(f *Observed) error {
		if status := f.Observation.Status; status == uncertainty.Invalid || status == uncertainty.Failed {
			unusable[f.Observation.Reason]++
		}
		frames = append(frames, pipeline.Labelled{Observation: f.Observation, Truth: *f.Truth, Image: pipeline.Digest(f.Image)})
		ids = append(ids, f.ID)
		return nil
	})
	bar.Done()
	logCounts("have no true pose", unlabelled)
	logCounts("cannot be used", unusable)
	if errors.Is(err, bags.ErrTruncated) {
		slog.Warn(fmt.Sprintf("%v; using the frames before the cut", err))
		err = nil
	}
	if err == nil && len(frames) == 0 {
		err = errors.New("no frame has a true pose of this object")
	}
	return frames, ids, err
}

func logCounts(what string, counts map[string]int) {
	const mostReasons = 5
	for i, reason := range slices.Sorted(maps.Keys(counts)) {
		if i == mostReasons {
			slog.Warn(fmt.Sprintf("more frames %s, for %d other reasons", what, len(counts)-i))
			break
		}
		slog.Warn(fmt.Sprintf("%d frames %s: %s", counts[reason], what, reason))
	}
}
