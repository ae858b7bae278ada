package capture

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"
)

// infoTimeout is how long after its image an info is awaited, from a driver that has been sending one for each.
const infoTimeout = 250 * time.Millisecond

// LiveInfos is Infos for a live stream, in which an image may have to wait. It is safe for concurrent use.
type LiveInfos struct {
	mutex sync.Mutex
	infos Infos
	first *Info // stands in for images that came before it
	// quiet says that no info is expected: the only one was latched, or the last wait was in vain.
	quiet bool
	news  chan struct{} // closed and replaced whenever an info comes
}

// NewLiveInfos takes the settings of a blank Infos.
func NewLiveInfos(blank Infos) *LiveInfos {
	return &LiveInfos{infos: blank, news: make(chan struct{})}
}

// Add takes a serialized CameraInfo. latched says that its publisher keeps it for later subscribers.
func (l *LiveInfos) Add(data []byte, latched bool) *Info {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	info := l.infos.Add(data)
	l.quiet = latched && l.first == nil
	l.first = cmp.Or(l.first, info)
	close(l.news)
	l.news = make(chan struct{})
	return info
}

// Unpaired is a capture that awaits its camera.
type Unpaired struct {
	capture   Capture
	lastInfo  *Info // nil if none came before it
	ArrivedAt time.Time
}

// Arrive must see every image, even one that is then dropped.
func (l *LiveInfos) Arrive(c Capture) Unpaired {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return Unpaired{capture: c, lastInfo: l.infos.Arrive(c.Header.Stamp.SinceEpoch()), ArrivedAt: time.Now()}
}

// Pair gives the capture with its camera, or a fault. It waits only for an info that is likely to come.
func (l *LiveInfos) Pair(ctx context.Context, u Unpaired) Capture {
	ctx, stop := context.WithDeadline(ctx, u.ArrivedAt.Add(infoTimeout))
	defer stop()
	for {
		news := l.try(&u, ctx.Err() != nil)
		if news == nil {
			return u.capture
		}
		select {
		case <-news:
		case <-ctx.Done():
		}
	}
}

// try pairs a capture, or else gives what to wait for.
func (l *LiveInfos) try(u *Unpaired, late bool) <-chan struct{} {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	expected := !l.quiet && (l.first == nil || l.infos.inStep)
	if expected && u.capture.Fault == nil && l.infos.MayCome(u.capture.Header.Stamp.SinceEpoch()) {
		if !late {
			return l.news
		}
		l.quiet = true
		l.infos.giveUp()
	}
	last := cmp.Or(u.lastInfo, l.first)
	if last == nil {
		last = &Info{Fault: fmt.Errorf("no camera info has come yet on %s", l.infos.Topic)}
	}
	l.infos.Pair(&u.capture, last)
	return nil
}
