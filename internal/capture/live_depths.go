package capture

import (
	"context"
	"math"
	"sync"
	"time"

	"slue/internal/ground/geom"
)

const (
	// depthTimeout is how long after its image a depth image, and its place in TF, are awaited.
	depthTimeout = 100 * time.Millisecond
	// After TF was awaited in vain, it is not awaited again for this long.
	linkRest = 5 * time.Second
)

// LiveDepths is Depths for a live stream. An image waits only while depth has been coming in time, so depth that stops or
// lags delays one image, and no more. It is safe for concurrent use, but only one goroutine may Pair.
type LiveDepths struct {
	mutex  sync.Mutex
	depths Depths
	// awaiting are the images that came within the timeout, and overdue is the stamp of the last one before those.
	awaiting []arrival
	overdue  time.Duration
	// late says that depth has not been in time.
	late bool
	news chan struct{} // closed and replaced whenever depth or its info comes

	unlinkedAt time.Time
}

type arrival struct {
	stamp time.Duration
	at    time.Time
}

// NewLiveDepths takes the settings of a blank Depths.
func NewLiveDepths(blank Depths) *LiveDepths {
	return &LiveDepths{depths: blank, overdue: math.MinInt64, news: make(chan struct{})}
}

// Add is as Depths'.
func (l *LiveDepths) Add(data []byte, compressed bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.depths.Add(data, compressed); l.depths.unreadable == nil {
		l.expire()
		l.late = l.depths.latest() <= l.overdue
	}
	l.tell()
}

// AddInfo is as Depths'.
func (l *LiveDepths) AddInfo(data []byte) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.depths.AddInfo(data)
	l.tell()
}

func (l *LiveDepths) tell() {
	close(l.news)
	l.news = make(chan struct{})
}

// Arrive must see every image, even one that is then dropped.
func (l *LiveDepths) Arrive(u Unpaired) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.expire()
	stamp := u.capture.Header.Stamp.SinceEpoch()
	if stamp < l.overdue {
		// Time has gone back.
		l.awaiting, l.overdue = nil, math.MinInt64
	}
	l.awaiting = append(l.awaiting[max(0, len(l.awaiting)+1-mostImages):], arrival{stamp, u.ArrivedAt})
}

func (l *LiveDepths) expire() {
	for len(l.awaiting) > 0 && time.Since(l.awaiting[0].at) >= depthTimeout {
		l.overdue = l.awaiting[0].stamp
		l.awaiting = l.awaiting[1:]
	}
}

// A Link gives the pose of a depth image's TF frame in a colour image's. It may wait for TF until ctx ends.
type Link func(ctx context.Context, colour, depth string, stamp time.Duration) (geom.Pose, error)

// Pair gives a capture its depth, which may be only a fault.
func (l *LiveDepths) Pair(ctx context.Context, c *Capture, arrivedAt time.Time, link Link) {
	if c.Fault != nil {
		return
	}
	ctx, stop := context.WithDeadline(ctx, arrivedAt.Add(depthTimeout))
	defer stop()
	for news := l.try(c, ctx.Err() != nil); news != nil; news = l.try(c, ctx.Err() != nil) {
		select {
		case <-news:
		case <-ctx.Done():
		}
	}
	patient := time.Since(l.unlinkedAt) > linkRest
	if !patient {
		stop()
	}
	c.LinkDepth(func(colour, depth string) (geom.Pose, error) {
		pose, err := link(ctx, colour, depth, c.Header.Stamp.SinceEpoch())
		if err != nil && patient {
			l.unlinkedAt = time.Now()
		}
		return pose, err
	})
}

// try pairs a capture, or else gives what to wait for.
func (l *LiveDepths) try(c *Capture, timedOut bool) <-chan struct{} {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if !l.late && l.depths.likelyToCome(c.Header.Stamp.SinceEpoch()) {
		if !timedOut {
			return l.news
		}
		l.late = true
	}
	l.depths.Pair(c)
	return nil
}
