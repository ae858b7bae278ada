package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"slue/internal/estimate"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/internal/show"
	"slue/internal/show/messages"
	"slue/node/internal/rcl"
)

const (
	mostWaits   = 32
	longestWait = 600.0
)

// A wait is a request to ~/locate_within that has had no reply.
type wait struct {
	*estimate.Wait
	object *object.Object
	// since is when it came. Only images that arrived later count.
	since time.Time
	reply func(wire.LocateWithinResponse)
}

func (w *wait) deadline() time.Time { return w.since.Add(w.Patience) }

// answered is a frame's answers, and when its image arrived.
type answered struct {
	answers   []estimate.Answer
	arrivedAt time.Time
}

func (n *node) serveLocateWithin() error {
	service, err := rcl.NewSlowService(n.ros, messages.ServiceLocateWithin, "slue", "LocateWithin", n.receiveWait)
	return n.keepService(service, messages.ServiceLocateWithin, "LocateWithin", err)
}

func (n *node) receiveWait(data []byte, respond func([]byte, error)) {
	reply := func(r wire.LocateWithinResponse) { respond(wire.Marshal(r), nil) }
	w, err := n.newWait(data)
	if err != nil {
		reply(messages.Refused(err.Error()))
		return
	}
	w.reply = reply
	if n.waiting.Add(1) > mostWaits {
		n.waiting.Add(-1)
		reply(messages.Refused(fmt.Sprintf("%d requests are waiting already", mostWaits)))
		return
	}
	n.asked <- w
}

func (n *node) newWait(data []byte) (*wait, error) {
	var request wire.LocateWithinRequest
	if err := wire.Unmarshal(data, &request); err != nil {
		return nil, fmt.Errorf("cannot read the request: %w", err)
	}
	i := slices.IndexFunc(n.watched, func(w *show.Watched) bool {
		return w.Name == request.Object || request.Object == "" && len(n.watched) == 1
	})
	switch {
	case i < 0:
		return nil, fmt.Errorf("object is %.60q, and must name one that the node watches", request.Object)
	case !(request.Timeout > 0 && request.Timeout <= longestWait):
		return nil, errors.New("timeout must be above 0, and at most 600 seconds")
	}
	watched := n.watched[i]
	wish := estimate.Wish{Point: request.Point, Distance: request.Distance, Angle: request.Angle, Patience: seconds(request.Timeout)}
	w, err := estimate.NewWait(watched.Object.Object, watched.Promise(n.settings.Load().promises), wish)
	return &wait{Wait: w, object: watched.Object.Object, since: time.Now()}, err
}

// attend replies to each wait, as soon as an answer meets it or its time is up.
func (n *node) attend(ctx context.Context) {
	var waits []*wait
	for {
		var due <-chan time.Time
		if len(waits) > 0 {
			first := slices.MinFunc(waits, func(a, b *wait) int { return a.deadline().Compare(b.deadline()) })
			due = time.After(time.Until(first.deadline()))
		}
		var frame answered
		select {
		case <-ctx.Done():
			return
		case <-due:
		case w := <-n.asked:
			waits = append(waits, w)
		case frame = <-n.answered:
		}
		// A request must not lose the very image that its client sent after it.
		for len(n.asked) > 0 {
			waits = append(waits, <-n.asked)
		}
		waits = slices.DeleteFunc(waits, func(w *wait) bool {
			ended := w.end(ctx, frame)
			if ended {
				n.waiting.Add(-1)
			}
			return ended
		})
	}
}

// end reports whether it replied.
func (w *wait) end(ctx context.Context, frame answered) bool {
	for _, a := range frame.answers {
		if a.Observation.Object != w.object || frame.arrivedAt.Before(w.since) {
			continue
		}
		if met, ok := w.Offer(ctx, a); ok {
			w.reply(messages.Met(w.Wait, &met))
			return true
		}
	}
	if time.Now().Before(w.deadline()) {
		return false
	}
	w.reply(messages.TimedOut(w.Wait))
	return true
}
