package recording

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"slue/internal/ground/progress"
	"slue/pipeline"
	"slue/uncertainty"
)

// IsVideo reports whether most labelled frames show nearly the pose of the one before. Stamps cannot tell: stills get
// made-up ones. It decodes nothing.
func IsVideo(ctx context.Context, source Source) bool {
	var last []uncertainty.Pose
	labelled, near := 0, 0
	// The pass that observes the frames reports any fault.
	_ = source.Each(func(item Item) error {
		if item.Truths != nil {
			labelled++
			if slices.ContainsFunc(last, func(p uncertainty.Pose) bool { return follows(p, item.Truths[0]) }) {
				near++
			}
		}
		last = item.Truths
		return ctx.Err()
	})
	return 2*near > labelled
}

// mostHeld keeps memory from growing with a video's length. It is far more than the longest is worth.
const mostHeld = 3000

// Reading says which labelled frames to give, and how to observe them.
type Reading struct {
	// Every is the step between the frames.
	Every int
	// Video lets that step grow, where the frames would otherwise be too many to hold.
	Video bool
	Track bool
}

// Labelled gives every so many of the frames that have a true pose, with an entry for each label and each detection
// that matches none. It logs why any others were left out. If it tracks, it observes all the others too, as the node would.
func (o Observer) Labelled(ctx context.Context, source Source, r Reading) (frames []pipeline.Labelled, ids []string, err error) {
	unlabelled, unusable, labelled := map[string]int{}, map[string]int{}, 0
	bar := progress.New("detecting", source.Len())
	wanted := func(item Item) bool {
		bar.Step()
		if item.Truths == nil {
			unlabelled[item.Unlabelled]++
			return false
		}
		labelled++
		return (labelled-1)%r.Every == 0
	}
	seen, step := 0, 1
	var last *uncertainty.Pose
	err = o.Each(ctx, source, []bool{r.Track}, wanted, func(f *Observed) error {
		if first := f.Seen[0][0]; first.Status == uncertainty.Invalid || first.Status == uncertainty.Failed {
			unusable[first.Reason]++
		}
		if seen%step == 0 {
			matched := match(f.Seen[0], inOrderOf(last, f.Truths))
			digest := pipeline.Digest(f.Image)
			for _, m := range matched {
				m.Image, m.Labelling = digest, f.Labelling
				frames = append(frames, m)
				ids = append(ids, f.ID)
			}
			last = &matched[0].Truth
		}
		seen++
		if r.Video && len(frames) >= mostHeld {
			ids = thinByImage(ids, frames, 2)
			frames = ThinImages(frames, 2)
			step *= 2
		}
		return nil
	})
	bar.Done()
	if step > 1 {
		slog.Info(fmt.Sprintf("keeping one in %d of the video's %d labelled frames", step, seen))
	}
	LogCounts("have no true pose", unlabelled)
	LogCounts("cannot be used", unusable)
	err = ExcuseCut(err)
	if err == nil && len(frames) == 0 {
		err = errors.New("no frame has a true pose of this object")
	}
	return frames, ids, err
}

// LogCounts warns of how many frames are this way, for each of a few reasons.
func LogCounts(what string, counts map[string]int) {
	const mostReasons = 5
	for i, reason := range slices.Sorted(maps.Keys(counts)) {
		if i == mostReasons {
			slog.Warn(fmt.Sprintf("more frames %s, for %d other reasons", what, len(counts)-i))
			break
		}
		slog.Warn(fmt.Sprintf("%d frames %s: %s", counts[reason], what, reason))
	}
}
