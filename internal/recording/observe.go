package recording

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"slue/detector"
	"slue/pipeline"
)

// Observed is a frame after the first half of the pipeline.
type Observed struct {
	Item
	// Seen has each object's observations.
	Seen  [][]pipeline.Observation
	Image detector.Image
}

// Observer runs pipelines on each of several cores.
type Observer []pipeline.Group

// NewObserver loads the objects' networks once for each worker.
func NewObserver(objects []*detector.Object, workers int, options detector.Options) (Observer, error) {
	var o Observer
	for range workers {
		g, err := pipeline.NewGroup(objects, options)
		if err != nil {
			return nil, errors.Join(err, o.Close())
		}
		o = append(o, g)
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
//
// To track any object, one worker must see every frame, wanted or not. The other cores then decode ahead of it.
func (o Observer) Each(ctx context.Context, source Source, tracks []bool, wanted func(Item) bool, visit func(*Observed) error) error {
	if len(o) == 1 {
		return o.eachAlone(ctx, source, tracks, wanted, visit)
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	observe := o.inParallel()
	if slices.Contains(tracks, true) {
		observe = o.inTurn(tracks)
	}

	// Each frame's channel gives its observation, or nil if it is not wanted.
	pending := make(chan chan *Observed, len(o))
	var readErr error
	running.Go(func() {
		defer close(pending)
		readErr = eachNeeded(ctx, source, tracks, wanted, func(item Item, keep bool) error {
			done := make(chan *Observed, 1)
			select {
			case pending <- done:
			case <-ctx.Done():
				return ctx.Err()
			}
			job := observe(item.Frame)
			running.Go(func() {
				defer close(done)
				seen, image := job()
				if keep {
					done <- &Observed{item, seen, image}
				}
			})
			return ctx.Err()
		})
	})
	for done := range pending {
		observed := <-done
		if observed == nil {
			continue
		}
		if err := visit(observed); err != nil {
			return err
		}
	}
	return readErr
}

// eachAlone is Each for one core, on which stages that overlap would only push each other out of its caches.
func (o Observer) eachAlone(ctx context.Context, source Source, tracks []bool, wanted func(Item) bool, visit func(*Observed) error) error {
	return eachNeeded(ctx, source, tracks, wanted, func(item Item, keep bool) error {
		seen, image := o[0].Observe(item.Frame, tracks)
		if !keep {
			return ctx.Err()
		}
		return cmp.Or(visit(&Observed{item, seen, image}), ctx.Err())
	})
}

// eachNeeded gives the frames that must be observed: those that are wanted, and for tracking the others too.
func eachNeeded(ctx context.Context, source Source, tracks []bool, wanted func(Item) bool, observe func(item Item, keep bool) error) error {
	return source.Each(func(item Item) error {
		keep := wanted == nil || wanted(item)
		if !keep && !slices.Contains(tracks, true) {
			return ctx.Err()
		}
		item.Stamp = item.Header.Stamp.SinceEpoch()
		return observe(item, keep)
	})
}

// A job observes one frame. Jobs are made in the frames' order, and may all be started at once.
type job func() ([][]pipeline.Observation, detector.Image)

func (o Observer) inParallel() func(pipeline.Frame) job {
	idle := make(chan pipeline.Group, len(o))
	for _, p := range o {
		idle <- p
	}
	return func(f pipeline.Frame) job {
		p := <-idle
		return func() ([][]pipeline.Observation, detector.Image) {
			defer func() { idle <- p }()
			return p.Observe(f, nil)
		}
	}
}

func (o Observer) inTurn(tracks []bool) func(pipeline.Frame) job {
	last := make(chan struct{})
	close(last)
	return func(f pipeline.Frame) job {
		before, finished := last, make(chan struct{})
		last = finished
		return func() ([][]pipeline.Observation, detector.Image) {
			defer close(finished)
			decoded := f.Decoded()
			<-before
			return o[0].Observe(decoded, tracks)
		}
	}
}
