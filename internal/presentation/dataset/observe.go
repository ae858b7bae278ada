package dataset

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"slue/bags"
	"slue/detector"
	"slue/internal/ground/progress"
	"slue/pipeline"
	"slue/uncertainty"
)

// Observed is a frame after the first half of the pipeline.
type Observed struct {
	Item
	Observation pipeline.Observation
	Image       detector.Image
}

// Observer runs a pipeline on each of several cores.
type Observer []*pipeline.Pipeline

// NewObserver loads the object's networks once for each worker.
func NewObserver(object *detector.Object, workers int, options detector.Options) (Observer, error) {
	var o Observer
	for range workers {
		p, err := pipeline.New(object, options)
		if err != nil {
			return nil, errors.Join(err, o.Close())
		}
		o = append(o, p)
	}
	return o, nil
}

// Close frees the networks.
func (o Observer) Close() (err error) {
	for _, p := range o {
		err = errors.Join(err, p.Close())
	}
	return err
}

// Each observes the frames that are wanted, and visits them in order. Only a few are in memory at once.
func (o Observer) Each(ctx context.Context, source Source, wanted func(Item) bool, visit func(*Observed) error) error {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	idle, pending := make(chan *pipeline.Pipeline, len(o)), make(chan chan *Observed, len(o))
	for _, p := range o {
		idle <- p
	}
	var readErr error
	running.Go(func() {
		defer close(pending)
		readErr = source.Each(func(item Item) error {
			if wanted != nil && !wanted(item) {
				return ctx.Err()
			}
			done := make(chan *Observed, 1)
			select {
			case pending <- done:
			case <-ctx.Done():
				return ctx.Err()
			}
			p := <-idle
			running.Go(func() {
				observed := &Observed{Item: item}
				observed.Observation, observed.Image = p.Observe(item.Frame)
				idle <- p
				done <- observed
			})
			return ctx.Err()
		})
	})
	for done := range pending {
		if err := visit(<-done); err != nil {
			return err
		}
	}
	return readErr
}

// Labelled observes every so many of the frames that have a true pose, and logs why any others were left out.
func (o Observer) Labelled(ctx context.Context, source Source, every int) (frames []pipeline.Labelled, ids []string, err error) {
	unlabelled, unusable, labelled := map[string]int{}, map[string]int{}, 0
	bar := progress.New("detecting", source.Len())
	err = o.Each(ctx, source, func(item Item) bool {
		bar.Step()
		if item.Truth == nil {
			unlabelled[item.Unlabelled]++
			return false
		}
		labelled++
		return (labelled-1)%every == 0
	}, func(f *Observed) error {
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
