package tf

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"slue/internal/ground/wire"
)

const (
	// history is how much of each link is kept, and the longest gap that is bridged. It is tf2's default.
	history = 10 * time.Second
	// jitter is the longest step back that is taken for messages out of order, and not for a clock set back.
	jitter = 100 * time.Millisecond

	// These two bound the memory, whatever the stamps and names are.
	mostSamples = 2000
	mostLinks   = 1000
)

// Buffer is the recent past of a live tree. It is safe for concurrent use.
//
// A looped bag or a restarted simulator sends time backwards, and may then say other things of the same stamps. So
// what came before such a jump is forgotten, but for the static links.
type Buffer struct {
	mutex sync.Mutex
	tree  *Tree
	added int           // how many transforms have come
	asked time.Duration // the last stamp that was looked up
	news  chan struct{} // closed and replaced whenever a transform comes
}

// NewBuffer starts empty.
func NewBuffer() *Buffer {
	return &Buffer{tree: NewTree(history), news: make(chan struct{})}
}

// Add takes a transform as it arrives.
func (b *Buffer) Add(m wire.TransformStamped, static bool) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	l := b.tree.linkFor(m)
	if l == nil {
		return
	}
	s := sampleOf(m)
	if static || l.moves() && s.stamp < l.span()[1]-jitter {
		l.moving = nil
	}
	// A localiser may correct a pose under the same stamp. At zero, it is the stamps that are missing.
	if i, exact := l.search(s.stamp); exact && s.stamp != 0 {
		l.moving = slices.Delete(l.moving, i, i+1)
	}
	l.add(s, static)
	if l.moves() {
		first, _ := l.search(l.span()[1] - history)
		l.moving = l.moving[max(first, len(l.moving)-mostSamples):]
	}
	b.added++
	l.heardAt = b.added
	if len(b.tree.links) > mostLinks {
		b.forgetStalest()
	}
	close(b.news)
	b.news = make(chan struct{})
}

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

// follow notices a jump back before TF shows it. It forgets the links that are nearer the old time than the new.
func (b *Buffer) follow(stamp time.Duration) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if stamp < b.asked-jitter {
		halfway := stamp + (b.asked-stamp)/2
		maps.DeleteFunc(b.tree.links, func(_ string, l *link) bool { return l.moves() && l.span()[1] > halfway })
	}
	b.asked = stamp
}

// Locate is Tree's, but waits for late transforms until ctx ends. Stamps should be asked for in their order.
func (b *Buffer) Locate(ctx context.Context, target, source string, stamp time.Duration, limits *Limits) (Fix, error) {
	b.follow(stamp)
	for {
		b.mutex.Lock()
		fix, err := b.tree.Locate(target, source, stamp, limits)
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
