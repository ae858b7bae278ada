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
	ErrDisputed = errors.New("has different poses with one stamp, as when stamps are left at zero")
)

// Span is the first and last of some stamps.
type Span [2]time.Duration

func (s Span) String() string { return fmt.Sprintf("%.3f to %.3f s", s[0].Seconds(), s[1].Seconds()) }

// sample is a TF frame's pose in its parent.
type sample struct {
	stamp  time.Duration
	parent string
	pose   geom.Pose
	// disputed is set if another pose has the same stamp.
	disputed bool
}

func sampleOf(m wire.TransformStamped) sample {
	return sample{stamp: m.Header.Stamp.SinceEpoch(), parent: Name(m.Header.FrameID), pose: m.Transform.Matrix()}
}

func alike(a, b sample) bool {
	const tolerance = 1e-3 // in metres and radians
	e := geom.Offset(a.pose, b.pose)
	return a.parent == b.parent && max(geom.Norm(geom.Vec(e[:3])), geom.Norm(geom.Vec(e[3:]))) < tolerance
}

// link joins a TF frame to its parent. The static pose counts only if there are no moving ones.
type link struct {
	child   string
	static  *sample
	moving  []sample // in order of time
	heardAt int      // a Buffer's count of transforms, when this link last came
}

func (l *link) moves() bool { return len(l.moving) > 0 }

func (l *link) span() Span { return Span{l.moving[0].stamp, l.moving[len(l.moving)-1].stamp} }

func (l *link) search(stamp time.Duration) (index int, exact bool) {
	return slices.BinarySearchFunc(l.moving, stamp, func(s sample, stamp time.Duration) int { return cmp.Compare(s.stamp, stamp) })
}

func (l *link) add(s sample, static bool) {
	if static {
		l.static = &s
		return
	}
	i, exact := l.search(s.stamp)
	if !exact {
		l.moving = slices.Insert(l.moving, i, s)
	} else if !alike(s, l.moving[i]) {
		l.moving[i].disputed = true
	}
}

// at interpolates between poses that are at most longestGap apart.
func (l *link) at(stamp, longestGap time.Duration) (sample, error) {
	if !l.moves() {
		return *l.static, nil
	}
	i, exact := l.search(stamp)
	before := l.moving[max(i-1, 0)]
	after := l.moving[min(i, len(l.moving)-1)]
	if exact {
		before = after
	}
	switch {
	case before.disputed || after.disputed:
		return sample{}, fmt.Errorf("%s %w (they run from %v)", l.child, ErrDisputed, l.span())
	case exact:
		return after, nil
	case i == 0 || i == len(l.moving):
		return sample{}, fmt.Errorf("%s %w at %.3f s, which is outside its poses, from %v", l.child, ErrOutside, stamp.Seconds(), l.span())
	case after.stamp-before.stamp > longestGap || after.parent != before.parent:
		return sample{}, fmt.Errorf("%s has no poses within %v of each other on both sides of %.3f s", l.child, longestGap, stamp.Seconds())
	}
	share := float64(stamp-before.stamp) / float64(after.stamp-before.stamp)
	return sample{stamp: stamp, parent: before.parent, pose: between(before.pose, after.pose, share)}, nil
}

// between goes a share of the way from a to b: straight, and turning steadily by the shorter way.
func between(a, b geom.Pose, share float64) geom.Pose {
	turn := geom.Log(geom.Mul(b.R, geom.Transpose(a.R)))
	return geom.Pose{
		R: geom.Mul(geom.Exp(geom.Scale(share, turn)), a.R),
		T: geom.Add(a.T, geom.Scale(share, geom.Sub(b.T, a.T))),
	}
}
