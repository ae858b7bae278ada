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
	"slue/internal/object"
	"slue/internal/recording"
)

// A motion tells a video by its labels. Stamps cannot tell: stills get made-up ones.
type motion struct {
	last           []geom.Pose
	labelled, near int
}

func (m *motion) add(o *object.Object, truths []geom.Pose) {
	if truths != nil {
		m.labelled++
		if slices.ContainsFunc(m.last, func(p geom.Pose) bool { return calibration.Follows(o, p, truths[0]) }) {
			m.near++
		}
	}
	m.last = truths
}

func (m *motion) isVideo() bool { return 2*m.near > m.labelled }

// VideoFrames counts the labelled frames, if most show the object in nearly the pose of the one before. It is 0 for
// stills. It decodes nothing.
func VideoFrames(ctx context.Context, o *object.Object, source recording.Source) int {
	var all motion
	// The pass that observes the frames reports any fault.
	_ = source.Each(func(frame recording.Frame) error {
		all.add(o, frame.Truths)
		return ctx.Err()
	})
	if !all.isVideo() {
		return 0
	}
	return all.labelled
}

// Selection says which labelled frames to give.
type Selection struct {
	// Every is the step between the frames. It starts afresh in each recording, so that copies give the same ones.
	Every int
	// Video lets that step grow, where the frames would otherwise be too many to hold.
	Video bool
}

// Labelled gives every so many of the frames that have a true pose, with an entry for each label and each observation
// that matches none. Copies count once, and pieces of one film are one recording. It logs why any frames were left out,
// as those are that taught the networks. The estimator is of one object.
func Labelled(ctx context.Context, estimator *estimate.Estimator, source recording.Source, s Selection) ([]calibration.Labelled, error) {
	bar := progress.New("detecting", source.Len())
	unlabelled, motions := map[string]int{}, map[string]*motion{}
	wanted := func(frame recording.Frame) bool {
		bar.Step()
		name := frame.Recording
		if motions[name] == nil {
			motions[name] = &motion{}
		}
		motions[name].add(estimator.Trackers[0].Object, frame.Truths)
		if frame.Truths == nil {
			unlabelled[frame.Unlabelled]++
			return false
		}
		return (motions[name].labelled-1)%s.Every == 0
	}
	k := &keeper{mayThin: s.Video, seesAll: estimator.Remembers() || s.Every == 1, step: 1, unusable: map[string]int{}}
	err := playback.Player{Estimator: estimator, Source: source, Wanted: wanted, Passed: k.pass}.Each(ctx, k.add)
	bar.Done()
	if k.step > 1 {
		slog.Info(fmt.Sprintf("keeping one in %d of a long video's labelled frames", k.step))
	}
	recording.LogCounts("have no true pose", unlabelled)
	recording.LogCounts("cannot be used", k.unusable)
	recording.LogCounts("lack a cue", k.lapses.byText)
	err = recording.ExcuseCut(err)
	if err == nil && len(k.takes) == 0 {
		err = errors.New("no frame has a true pose of this object")
	}
	for _, t := range k.takes {
		t.video = motions[t.name].isVideo()
	}
	if err != nil {
		return distinct(k.takes), err
	}
	return withoutTaught(distinct(k.takes))
}
