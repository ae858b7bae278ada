// Package gather runs an estimator over labelled recordings, and pairs what it observes with the labels.
package gather

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/estimate/playback"
	"slue/internal/ground/geom"
	"slue/internal/ground/progress"
	"slue/internal/recording"
	"slue/uncertainty"
)

// IsVideo reports whether most labelled frames show nearly the pose of the one before. Stamps cannot tell: stills get
// made-up ones. It decodes nothing.
func IsVideo(ctx context.Context, source recording.Source) bool {
	var last []geom.Pose
	labelled, near := 0, 0
	// The pass that observes the frames reports any fault.
	_ = source.Each(func(frame recording.Frame) error {
		if frame.Truths != nil {
			labelled++
			if slices.ContainsFunc(last, func(p geom.Pose) bool { return calibration.Follows(p, frame.Truths[0]) }) {
				near++
			}
		}
		last = frame.Truths
		return ctx.Err()
	})
	return 2*near > labelled
}

// mostHeld keeps memory from growing with a video's length. It is far more than the longest is worth.
const mostHeld = 3000

// Selection says which labelled frames to give.
type Selection struct {
	// Every is the step between the frames.
	Every int
	// Video lets that step grow, where the frames would otherwise be too many to hold.
	Video bool
}

// Labelled gives every so many of the frames that have a true pose, with an entry for each label and each observation
// that matches none. It logs why any others were left out. The estimator is of one object.
func Labelled(ctx context.Context, estimator *estimate.Estimator, source recording.Source, s Selection) ([]calibration.Labelled, error) {
	bar := progress.New("detecting", source.Len())
	unlabelled, labelled := map[string]int{}, 0
	wanted := func(frame recording.Frame) bool {
		bar.Step()
		if frame.Truths == nil {
			unlabelled[frame.Unlabelled]++
			return false
		}
		labelled++
		return (labelled-1)%s.Every == 0
	}
	k := &keeper{mayThin: s.Video, step: 1, unusable: map[string]int{}}
	err := playback.Player{Estimator: estimator, Source: source, Wanted: wanted}.Each(ctx, k.add)
	bar.Done()
	if k.step > 1 {
		slog.Info(fmt.Sprintf("keeping one in %d of the video's %d labelled frames", k.step, k.offered))
	}
	recording.LogCounts("have no true pose", unlabelled)
	recording.LogCounts("cannot be used", k.unusable)
	err = recording.ExcuseCut(err)
	if err == nil && len(k.frames) == 0 {
		err = errors.New("no frame has a true pose of this object")
	}
	return k.frames, err
}

// A keeper holds one in every step of the frames that it is offered.
type keeper struct {
	mayThin       bool
	step, offered int
	frames        []calibration.Labelled
	// last is the first label of the last frame that was kept.
	last     *geom.Pose
	unusable map[string]int
}

func (k *keeper) add(f *playback.Frame) error {
	if first := f.Observations[0]; first.Status == uncertainty.Invalid || first.Status == uncertainty.Failed {
		k.unusable[first.Reason]++
	}
	if k.offered%k.step == 0 {
		matched := match(f.Observations, inOrderOf(k.last, f.Truths))
		digest := calibration.Digest(f.Image)
		for _, m := range matched {
			m.ID = f.ID
			m.Image = digest
			m.Labelling = calibration.Labelling(f.Labelling)
			k.frames = append(k.frames, m)
		}
		k.last = &matched[0].Truth
	}
	k.offered++
	if k.mayThin && len(k.frames) >= mostHeld {
		k.frames = calibration.ThinImages(k.frames, 2)
		k.step *= 2
	}
	return nil
}
