package tf

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"slue/internal/ground/wire"
)

const (
	// history is how much of each link is kept, which is tf2's default. It is also the longest gap in a link that does
	// not change.
	history = 10 * time.Second
	// jitter is the longest step back of the images that is not taken for a clock set back.
	jitter = 100 * time.Millisecond

	// These two bound the memory, whatever the stamps and names are.
	mostSamples = 2000
	mostLinks   = 1000
)

// Buffer is the recent past of a live tree. It is safe for concurrent use.
//
// Late transforms go in order. But a looped bag or a restarted simulator sends the images' time backwards too, and may
// then say other things of the same stamps. So what came before such a jump is forgotten, but for the static links.
type Buffer struct {
	mutex sync.Mutex
	tree  *Tree
	added int           // how many transforms have come
	asked time.Duration // the last stamp that was looked up
	// halfway is the middle of the last jump back. Until the images pass it, later poses are from before the jump.
	halfway time.Duration
	jumped  bool
	news    chan struct{} // closed and replaced whenever a transform comes
}

// NewBuffer starts empty. warn is as Tree's.
func NewBuffer(warn func(string)) *Buffer {
	b := &Buffer{tree: NewTree(LongestGap), news: make(chan struct{})}
	b.tree.Warn = warn
	return b
}

// Add takes a transform as it arrives.
func (b *Buffer) Add(m wire.TransformStamped, static bool) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	l := b.tree.admit(m, static)
	switch {
	case l == nil:
		return
	case static:
		*l = link{child: l.child}
		l.addStatic(sampleOf(m), b.tree.staticFrom)
	default:
		b.addMoving(l, sampleOf(m))
	}
	b.added++
	l.heardAt = b.added
	if len(b.tree.links) > mostLinks {
		b.forgetStalest()
	}
	close(b.news)
	b.news = make(chan struct{})
}

func (b *Buffer) addMoving(l *link, s sample) {
	l.statics = nil
	if l.moves() && s.stamp < l.span()[1]-jitter {
		l.behind = append(l.behind[max(0, len(l.behind)+1-mostSamples):], s)
	} else {
		l.behind = nil
	}
	// One pose from before the history is only dropped, as in tf2. A second shows that the newest had the wrong time.
	n := len(l.behind)
	wrongTime := n > 1 && max(s.stamp, l.behind[n-2].stamp) < l.span()[1]-history
	if wrongTime || n > 0 && b.isStale(l) {
		l.restart()
	} else {
		l.correct(s)
	}
	first, _ := l.search(l.span()[1] - history)
	l.moving = l.moving[max(first, len(l.moving)-mostSamples):]
}

// correct lets a localiser replace a pose under the same stamp. At zero, it is the stamps that are missing.
func (l *link) correct(s sample) {
	if i, exact := l.search(s.stamp); exact && s.stamp != 0 && l.moving[i].parent == s.parent {
		old := l.moving[i]
		// A localiser repeats its last pose until it has a better one.
		repeated := i > 0 && alike(l.moving[i-1], old)
		s.overruled = old.overruled || !repeated && farApart(old, s)
		l.moving = slices.Delete(l.moving, i, i+1)
	}
	l.add(s)
}

// restart keeps only the poses that have come since the link's time went back.
func (l *link) restart() {
	since := l.behind
	l.moving, l.behind = nil, nil
	for _, s := range since {
		l.correct(s)
	}
}

func (b *Buffer) isStale(l *link) bool { return b.jumped && l.moves() && l.span()[1] > b.halfway }

// forgetStalest drops a moving link if there is one, since a static link is never sent again.
func (b *Buffer) forgetStalest() {
	rank := func(child string) int {
		l := b.tree.links[child]
		if !l.moves() {
			return b.added + l.heardAt
		}
		return l.heardAt
	}
	children := slices.Collect(maps.Keys(b.tree.links))
	delete(b.tree.links, slices.MinFunc(children, func(x, y string) int { return rank(x) - rank(y) }))
}

// follow notices a jump back. It forgets the poses of the links that are nearer the old time than the new.
func (b *Buffer) follow(stamp time.Duration) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if stamp < b.asked-jitter {
		b.jumped = true
		b.halfway = stamp + (b.asked-stamp)/2
		for child, l := range b.tree.links {
			if !b.isStale(l) {
				continue
			}
			if l.restart(); !l.moves() {
				delete(b.tree.links, child)
			}
		}
	}
	b.asked = stamp
	b.jumped = b.jumped && stamp < b.halfway
}

// Locate is Tree's, but waits for late transforms until ctx ends. Stamps should be asked for in their order.
func (b *Buffer) Locate(ctx context.Context, target, source string, stamp time.Duration, limits *Limits) (Fix, error) {
	b.follow(stamp)
	for {
		b.mutex.Lock()
		fix, err := b.tree.Locate(target, source, stamp, limits)
		if errors.Is(err, ErrUnlinked) && !b.tree.HasStatic() {
			err = fmt.Errorf("%w; no static transform has come", err)
		}
		news := b.news
		b.mutex.Unlock()
		if err == nil && fix.Unsure == nil || ctx.Err() != nil {
			return fix, err
		}
		select {
		case <-news:
		case <-ctx.Done():
		}
	}
}
