// Package playback runs an estimator over a recording, on several cores.
package playback

import (
	"cmp"
	"context"
	"path"
	"runtime"
	"sync"

	"slue/internal/estimate"
	"slue/internal/recording"
)

// mostAhead keeps memory small on a large machine.
const mostAhead = 4

// Frame is one of a recording, with what the estimator observed in it.
type Frame struct {
	recording.Frame
	estimate.Observed
	// AfterSkip says that the estimator did not see the frame before.
	AfterSkip bool
}

// Player gives the frames that are Wanted, or all if that is nil. An estimator that remembers sees the others too.
type Player struct {
	Estimator *estimate.Estimator
	Source    recording.Source
	Wanted    func(recording.Frame) bool
	// Passed, unless it is nil, visits those others in their turn.
	Passed func(*Frame)
}

// A job is a frame that has its place in the estimator's queue.
type job struct {
	frame             recording.Frame
	wanted, afterSkip bool
	observe           func() estimate.Observed
}

// Each visits the frames in order. Only a few are in memory at once.
func (p Player) Each(ctx context.Context, visit func(*Frame) error) error {
	finish := func(j job) error {
		f := &Frame{j.frame, j.observe(), j.afterSkip}
		if j.wanted {
			return visit(f)
		}
		if p.Passed != nil {
			p.Passed(f)
		}
		return nil
	}
	cores := min(runtime.GOMAXPROCS(0), mostAhead)
	if cores == 1 {
		// Stages that overlap would only push each other out of the core's caches.
		return p.queue(ctx, finish)
	}

	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	started := make(chan job, cores)
	var readErr error
	running.Go(func() {
		defer close(started)
		readErr = p.queue(ctx, func(j job) error {
			j.observe = inBackground(&running, j.observe)
			select {
			case started <- j:
			case <-ctx.Done():
			}
			return nil
		})
	})
	for j := range started {
		if err := finish(j); err != nil {
			return err
		}
	}
	return readErr
}

func (p Player) queue(ctx context.Context, run func(job) error) error {
	skipped := false
	return p.Source.Each(func(frame recording.Frame) error {
		frame.Recording = path.Dir(frame.ID)
		wanted := p.Wanted == nil || p.Wanted(frame)
		if !wanted && !p.Estimator.Remembers() {
			skipped = true
			return ctx.Err()
		}
		err := run(job{frame, wanted, skipped, p.Estimator.Queue(frame.Capture)})
		skipped = false
		return cmp.Or(err, ctx.Err())
	})
}

// inBackground starts some work, and returns a function that waits for its result.
func inBackground[T any](running *sync.WaitGroup, work func() T) func() T {
	result := make(chan T, 1)
	running.Go(func() { result <- work() })
	return func() T { return <-result }
}
