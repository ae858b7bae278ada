package dataset

import (
	"context"
	"errors"
	"sync"

	"slue/detector"
	"slue/pipeline"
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
//
// To track, one pipeline must see every frame, wanted or not. The other cores then decode ahead of it.
func (o Observer) Each(ctx context.Context, source Source, track bool, wanted func(Item) bool, visit func(*Observed) error) error {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	observe := o.inParallel()
	if track {
		observe = o.inTurn()
	}

	// Each frame's channel gives its observation, or nil if it is not wanted.
	pending := make(chan chan *Observed, len(o))
	var readErr error
	running.Go(func() {
		defer close(pending)
		readErr = source.Each(func(item Item) error {
			keep := wanted == nil || wanted(item)
			if !keep && !track {
				return ctx.Err()
			}
			done := make(chan *Observed, 1)
			select {
			case pending <- done:
			case <-ctx.Done():
				return ctx.Err()
			}
			item.Stamp = item.Header.Stamp.SinceEpoch()
			job := observe(item.Frame)
			running.Go(func() {
				defer close(done)
				observation, image := job()
				if keep {
					done <- &Observed{item, observation, image}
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

// A job observes one frame. Jobs are made in the frames' order, and may all be started at once.
type job func() (pipeline.Observation, detector.Image)

func (o Observer) inParallel() func(pipeline.Frame) job {
	idle := make(chan *pipeline.Pipeline, len(o))
	for _, p := range o {
		idle <- p
	}
	return func(f pipeline.Frame) job {
		p := <-idle
		return func() (pipeline.Observation, detector.Image) {
			defer func() { idle <- p }()
			return p.Observe(f)
		}
	}
}

func (o Observer) inTurn() func(pipeline.Frame) job {
	last := make(chan struct{})
	close(last)
	return func(f pipeline.Frame) job {
		before, finished := last, make(chan struct{})
		last = finished
		return func() (pipeline.Observation, detector.Image) {
			defer close(finished)
			decoded := f.Decoded()
			<-before
			return o[0].Track(decoded)
		}
	}
}
