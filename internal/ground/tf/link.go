package tf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

// These errors are worded to follow a TF frame's name.
var (
	// ErrOutside is given for a stamp before a link's first pose, or after its last.
	ErrOutside = errors.New("has no pose")
	// ErrDisputed is given for a stamp that rests on poses which contradict each other.
	ErrDisputed = errors.New("has different poses with one stamp, as when stamps are left at zero or two nodes publish it")
)

// Span is the first and last of some stamps.
type Span [2]time.Duration

func (s Span) String() string { return fmt.Sprintf("%.3f to %.3f s", s[0].Seconds(), s[1].Seconds()) }

// sample is a TF frame's pose in its parent.
type sample struct {
	stamp  time.Duration
	parent string
	pose   geom.Pose
	// disputed is set if another pose has the same stamp, and overruled if this one has replaced it.
	disputed, overruled bool
	// stray is its offset from the way between its neighbours.
	stray [6]float64
}

func sampleOf(m wire.TransformStamped) sample {
	return sample{stamp: m.Header.Stamp.SinceEpoch(), parent: Name(m.Header.FrameID), pose: m.Transform.Matrix()}
}

func alike(a, b sample) bool {
	const tolerance = 1e-3 // in metres and radians
	d := gap(a.pose, b.pose)
	return a.parent == b.parent && max(d.Shift, d.Turn) < tolerance
}

// link joins a TF frame to its parent.
type link struct {
	child  string
	moving []sample // in order of time
	// statics are in the order in which they came. The stamp of each is when it took effect.
	statics []sample
	// endsStatic says that a static pose came last. It then follows the moving ones, as in tf2.
	endsStatic bool

	// These are a Buffer's.
	heardAt int      // its count of transforms, when this link last came
	behind  []sample // the last ones to come, for as long as all were well before the newest
}

func (l *link) moves() bool { return len(l.moving) > 0 }

func (l *link) span() Span { return Span{l.moving[0].stamp, l.moving[len(l.moving)-1].stamp} }

func (l *link) search(stamp time.Duration) (index int, exact bool) {
	return slices.BinarySearchFunc(l.moving, stamp, func(s sample, stamp time.Duration) int { return cmp.Compare(s.stamp, stamp) })
}

// last is the newest pose of the kind that came last.
func (l *link) last() sample {
	if l.endsStatic {
		return l.statics[len(l.statics)-1]
	}
	return l.moving[len(l.moving)-1]
}

func (l *link) addStatic(s sample, from time.Duration) {
	s.stamp = from
	l.endsStatic = true
	switch n := len(l.statics); {
	case n > 0 && l.statics[n-1].stamp == from:
		l.statics[n-1] = s
	case n == 0 || l.statics[n-1].parent != s.parent || l.statics[n-1].pose != s.pose:
		l.statics = append(l.statics, s)
	}
}

// staticAt takes the first to have always held, since a recorder may get it after some images.
func (l *link) staticAt(stamp time.Duration) sample {
	for _, s := range slices.Backward(l.statics) {
		if s.stamp <= stamp {
			return s
		}
	}
	return l.statics[0]
}

func (l *link) add(s sample) {
	l.endsStatic = false
	i, exact := l.search(s.stamp)
	if exact {
		l.moving[i].disputed = l.moving[i].disputed || !alike(s, l.moving[i])
		return
	}
	l.moving = slices.Insert(l.moving, i, s)
	for k := max(i-1, 0); k < min(i+2, len(l.moving)); k++ {
		l.moving[k].stray = strayOf(l.moving, k)
	}
}

func (l *link) isStaticAt(stamp time.Duration) bool {
	return !l.moves() || l.endsStatic && stamp > l.span()[1] && stamp >= l.last().stamp
}

// at interpolates between poses that are at most longestGap apart. A slow link that does not change passes too.
func (l *link) at(stamp, longestGap time.Duration) (sample, error) {
	if l.isStaticAt(stamp) {
		return l.staticAt(stamp), nil
	}
	i, exact := l.search(stamp)
	before := l.moving[max(i-1, 0)]
	after := l.moving[min(i, len(l.moving)-1)]
	if exact {
		before = after
	}
	if alike(before, after) {
		longestGap = history
	}
	switch {
	case before.disputed || after.disputed:
		return sample{}, fmt.Errorf("%s %w (they run from %v)", l.child, ErrDisputed, l.span())
	case exact:
		return after, nil
	case i == 0 || i == len(l.moving):
		return sample{}, fmt.Errorf("%s %w at %.3f s, which is outside its poses, from %v", l.child, ErrOutside, stamp.Seconds(), l.span())
	case after.parent != before.parent:
		return sample{}, fmt.Errorf("%s has the parents %q in turn, and a frame may have only one", l.child, slices.Sorted(slices.Values([]string{before.parent, after.parent})))
	case after.stamp-before.stamp > longestGap:
		return sample{}, fmt.Errorf("%s has no poses within %v of each other on both sides of %.3f s", l.child, longestGap, stamp.Seconds())
	}
	return between(before, after, stamp), nil
}

// between goes from a to b: straight, and turning steadily by the shorter way.
func between(a, b sample, stamp time.Duration) sample {
	share := float64(stamp-a.stamp) / float64(b.stamp-a.stamp)
	turn := geom.Log(geom.Mul(b.pose.R, geom.Transpose(a.pose.R)))
	return sample{stamp: stamp, parent: a.parent, pose: geom.Pose{
		R: geom.Mul(geom.Exp(geom.Scale(share, turn)), a.pose.R),
		T: geom.Add(a.pose.T, geom.Scale(share, geom.Sub(b.pose.T, a.pose.T))),
	}}
}
