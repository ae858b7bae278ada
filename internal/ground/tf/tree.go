// Package tf is a tree of coordinate frames that move with time, as on ROS's /tf and /tf_static.
//
// A Tree holds a whole recording. A Buffer holds the last seconds of a live stream. Neither extrapolates, and a stamp
// of zero is a time like any other.
package tf

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

// Name drops the leading slash that ROS 1 allowed, as tf2 does.
func Name(frame string) string { return strings.TrimPrefix(frame, "/") }

// sample is a frame's pose in its parent.
type sample struct {
	stamp  time.Duration
	parent string
	pose   geom.Pose
}

// link joins a frame to its parent. Its samples are in order of time, and a static link has one.
type link struct {
	static  bool
	samples []sample
	heardAt int // a Buffer's count of transforms, when this link last came
}

func (l *link) newest() sample { return l.samples[len(l.samples)-1] }

func (l *link) search(stamp time.Duration) (index int, exact bool) {
	return slices.BinarySearchFunc(l.samples, stamp, func(s sample, stamp time.Duration) int { return cmp.Compare(s.stamp, stamp) })
}

func (l *link) insert(s sample) {
	i, exact := l.search(s.stamp)
	if exact {
		l.samples[i] = s
	} else {
		l.samples = slices.Insert(l.samples, i, s)
	}
}

// Tree is not safe for concurrent use.
type Tree struct {
	longestGap time.Duration
	links      map[string]*link // by child
}

// NewTree interpolates between poses that are at most longestGap apart.
func NewTree(longestGap time.Duration) *Tree {
	return &Tree{longestGap: longestGap, links: map[string]*link{}}
}

// read refuses what is no pose: a motion-capture rig that has lost its markers sends NaN or zeros.
func read(m wire.TransformStamped) (child string, s sample, ok bool) {
	child = Name(m.ChildFrameID)
	s = sample{stamp: m.Header.Stamp.SinceEpoch(), parent: Name(m.Header.FrameID), pose: m.Transform.Matrix()}
	return child, s, child != s.parent && geom.Finite(s.pose.R[:]...) && geom.Finite(s.pose.T[:]...)
}

// Add takes transforms in any order. A later one for the same frame and stamp replaces the earlier.
func (t *Tree) Add(m wire.TransformStamped, static bool) {
	if child, s, ok := read(m); ok {
		t.add(child, s, static)
	}
}

func (t *Tree) add(child string, s sample, static bool) *link {
	l := t.links[child]
	if l == nil || l.static || static {
		l = &link{static: static}
		t.links[child] = l
	}
	l.insert(s)
	return l
}

// Frames lists every parent and child, sorted.
func (t *Tree) Frames() []string {
	frames := map[string]bool{}
	for child, l := range t.links {
		frames[child] = true
		frames[l.newest().parent] = true
	}
	return slices.Sorted(maps.Keys(frames))
}

// at is the link's pose at a stamp.
func (t *Tree) at(child string, l *link, stamp time.Duration) (sample, error) {
	if l.static {
		return l.newest(), nil
	}
	i, exact := l.search(stamp)
	if exact {
		return l.samples[i], nil
	}
	if i == 0 || i == len(l.samples) {
		return sample{}, fmt.Errorf("TF has %q in %q from %.3f to %.3f s, and not at %.3f s",
			child, l.newest().parent, l.samples[0].stamp.Seconds(), l.newest().stamp.Seconds(), stamp.Seconds())
	}
	before, after := l.samples[i-1], l.samples[i]
	if after.stamp-before.stamp > t.longestGap || after.parent != before.parent {
		return sample{}, fmt.Errorf("%s has no poses within %v of each other on both sides of %.3f s", child, t.longestGap, stamp.Seconds())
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

// deepest is the longest chain that is not taken for a loop.
const deepest = 100

// ancestry gives a frame's pose in itself and in each frame above it that can be reached, nearest first.
func (t *Tree) ancestry(frame string, stamp time.Duration) (chain []sample, err error) {
	here := sample{parent: frame, pose: geom.Pose{R: geom.Identity}}
	for range deepest {
		chain = append(chain, here)
		l := t.links[here.parent]
		if l == nil {
			return chain, nil
		}
		up, err := t.at(here.parent, l, stamp)
		if err != nil {
			return chain, err
		}
		here = sample{parent: up.parent, pose: geom.Compose(up.pose, here.pose)}
	}
	return chain, errors.New("TF has a loop")
}

// Lookup is the pose of source in target at a stamp, which takes source's coordinates to target's. Only the links
// between the two need to be known then.
func (t *Tree) Lookup(target, source string, stamp time.Duration) (geom.Pose, error) {
	sources, sourceErr := t.ancestry(Name(source), stamp)
	targets, targetErr := t.ancestry(Name(target), stamp)
	for _, s := range sources {
		if i := slices.IndexFunc(targets, func(a sample) bool { return a.parent == s.parent }); i >= 0 {
			return geom.Compose(geom.Invert(targets[i].pose), s.pose), nil
		}
	}
	if err := cmp.Or(sourceErr, targetErr); err != nil {
		return geom.Pose{}, err
	}
	return geom.Pose{}, fmt.Errorf("TF does not link %s to %s", describe(sources), describe(targets))
}

// describe names a chain's frame and its root, where the missing link belongs.
func describe(chain []sample) string {
	if len(chain) == 1 {
		return fmt.Sprintf("%q", chain[0].parent)
	}
	return fmt.Sprintf("%q (below %q)", chain[0].parent, chain[len(chain)-1].parent)
}
