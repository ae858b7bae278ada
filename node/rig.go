package node

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"slue/internal/capture"
)

// checkCameras takes the parameter's namespaces.
func (n *node) checkCameras(names []string) error {
	switch {
	case len(names) > capture.MostCameras:
		return fmt.Errorf("%w: cameras has %d, and the most is %d", ErrUsage, len(names), capture.MostCameras)
	case len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names):
		return fmt.Errorf("%w: cameras names one twice", ErrUsage)
	case len(names) > 1 && n.target == nil:
		return fmt.Errorf("%w: several cameras need a target_frame, such as the first one's own", ErrUsage)
	}
	return nil
}

// prepare is the first stage. Several cameras' images go on as one capture.
func (n *node) prepare(ctx context.Context) {
	feeds := n.inputs.feeds
	if len(feeds) == 1 {
		feeds[0].prepare(ctx, func(a arrival) { pass(n, n.prepared, a) })
		return
	}
	var running sync.WaitGroup
	defer running.Wait()
	images := make(chan arrival)
	for _, f := range feeds {
		running.Go(func() {
			f.prepare(ctx, func(a arrival) {
				select {
				case images <- a:
				case <-ctx.Done():
				}
			})
		})
	}
	n.gather(ctx, images)
}

func (n *node) gather(ctx context.Context, images <-chan arrival) {
	rig := capture.NewLiveRig(len(n.inputs.feeds))
	for {
		var due <-chan time.Time
		if at := rig.Due(); !at.IsZero() {
			due = time.After(time.Until(at))
		}
		select {
		case <-ctx.Done():
			return
		case <-due:
		case a := <-images:
			if !rig.Add(a.Capture, a.at) {
				n.watched.Dropped()
			}
			n.inputs.feeds[a.Slot].outOfStep.Store(rig.OutOfStep(a.Slot, a.at))
		}
		for {
			c, since, ok := rig.Next(time.Now())
			if !ok {
				break
			}
			pass(n, n.prepared, arrival{c, since})
		}
	}
}
