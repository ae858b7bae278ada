// Package tf is a tree of TF frames that move with time, as on ROS's /tf and /tf_static.
//
// A Tree holds a whole recording. A Buffer holds the last seconds of a live stream. Neither extrapolates, and a stamp
// of zero is a time like any other.
package tf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

// Name drops the leading slash that ROS 1 allowed, as tf2 does.
func Name(id string) string { return strings.TrimPrefix(id, "/") }

// LongestGap is the most time between two poses of a link that is bridged, unless they are the same.
const LongestGap = 250 * time.Millisecond

// Tree is not safe for concurrent use.
type Tree struct {
	// Warn is told once of each link that is dropped or contradicts itself. It may be nil.
	Warn   func(string)
	warned map[warning]bool

	longestGap time.Duration
	links      map[string]*link // by child
	hasStatic  bool
	// staticFrom is when a static transform that is added now takes effect.
	staticFrom time.Duration
}

// NewTree interpolates between poses that are at most longestGap apart.
func NewTree(longestGap time.Duration) *Tree {
	return &Tree{longestGap: longestGap, links: map[string]*link{}, warned: map[warning]bool{}, staticFrom: math.MinInt64}
}

// Add takes moving transforms in any order, and static ones as they came. It drops those that tf2 drops.
func (t *Tree) Add(m wire.TransformStamped, static bool) {
	switch l := t.admit(m, static); {
	case l == nil:
	case static:
		l.addStatic(sampleOf(m), t.staticFrom)
	default:
		l.add(sampleOf(m))
	}
}

// AddPose takes a pose that did not come by TF, so its parent may have no name and its quaternion any length.
func (t *Tree) AddPose(m wire.TransformStamped) {
	if IsPose(m.Transform) {
		t.linkOf(Name(m.ChildFrameID)).add(sampleOf(m))
	}
}

// Pass notes that an image has come. A static transform that is added after it holds only for later stamps. Its own
// stamp says nothing, as in tf2.
func (t *Tree) Pass(stamp time.Duration) { t.staticFrom = stamp + 1 }

// HasStatic reports whether any static transform has come.
func (t *Tree) HasStatic() bool { return t.hasStatic }

func (t *Tree) linkOf(child string) *link {
	if t.links[child] == nil {
		t.links[child] = &link{child: child}
	}
	return t.links[child]
}

// Parents are those that a TF frame ever has.
func (t *Tree) Parents(child string) (parents []string) {
	l := t.links[child]
	if l == nil {
		return nil
	}
	for _, s := range slices.Concat(l.statics, l.moving) {
		if !slices.Contains(parents, s.parent) {
			parents = append(parents, s.parent)
		}
	}
	return parents
}

// Frames lists every parent and child, sorted.
func (t *Tree) Frames() (names []string) {
	for child := range t.links {
		names = append(names, child)
		names = append(names, t.Parents(child)...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Lookup is the pose of source in target at a stamp, which takes source's coordinates to target's. Only the links
// between the two need to be known then.
func (t *Tree) Lookup(target, source string, stamp time.Duration) (geom.Pose, error) {
	r, err := t.routeAt(target, source, stamp)
	if err != nil {
		return geom.Pose{}, err
	}
	return r.pose(), nil
}

// routeAt refuses a route through a link that has two publishers.
func (t *Tree) routeAt(target, source string, stamp time.Duration) (route, error) {
	r, err := t.joinAt(target, source, stamp)
	if err != nil {
		return r, err
	}
	for _, child := range r.links() {
		if err := t.links[child].checkOnePublisher(stamp); err != nil {
			return r, err
		}
	}
	return r, nil
}

func (t *Tree) joinAt(target, source string, stamp time.Duration) (route, error) {
	return t.join(target, source, func(l *link) (sample, error) { return l.at(stamp, t.longestGap) })
}

// Still reports whether two TF frames are joined by links with one pose each, so that no stamp changes the answer.
func (t *Tree) Still(target, source string) bool {
	_, err := t.join(target, source, func(l *link) (sample, error) {
		if len(l.moving)+len(l.statics) > 1 {
			return sample{}, errors.New("it moves")
		}
		return l.last(), nil
	})
	return err == nil
}

// ErrUnlinked is given for two TF frames in different trees.
var ErrUnlinked = errors.New("TF does not link")

// A route is the ancestries of two TF frames, up to the nearest one that is above both.
type route struct{ targets, sources []sample }

func (r route) pose() geom.Pose {
	return geom.Compose(geom.Invert(r.targets[len(r.targets)-1].pose), r.sources[len(r.sources)-1].pose)
}

// links names each by its child.
func (r route) links() (children []string) {
	for _, s := range slices.Concat(r.targets[:len(r.targets)-1], r.sources[:len(r.sources)-1]) {
		children = append(children, s.parent)
	}
	return children
}

// join climbs from both TF frames to the nearest one that is above both. read gives each link's pose.
func (t *Tree) join(target, source string, read func(*link) (sample, error)) (route, error) {
	sources, sourceErr := t.ancestry(Name(source), read)
	targets, targetErr := t.ancestry(Name(target), read)
	for k, s := range sources {
		if i := slices.IndexFunc(targets, func(a sample) bool { return a.parent == s.parent }); i >= 0 {
			return route{targets: targets[:i+1], sources: sources[:k+1]}, nil
		}
	}
	if err := cmp.Or(sourceErr, targetErr); err != nil {
		return route{}, err
	}
	return route{}, fmt.Errorf("%w %s to %s%s", ErrUnlinked, describe(sources), describe(targets), t.secondParents(slices.Concat(sources, targets)))
}

// deepest is the longest chain that is not taken for a loop.
const deepest = 100

// ancestry gives a TF frame's pose in itself and in each one above it that can be reached, nearest first.
func (t *Tree) ancestry(name string, read func(*link) (sample, error)) (chain []sample, err error) {
	here := sample{parent: name, pose: geom.Pose{R: geom.Identity}}
	for range deepest {
		chain = append(chain, here)
		l := t.links[here.parent]
		if l == nil {
			return chain, nil
		}
		up, err := read(l)
		if err != nil {
			return chain, err
		}
		here = sample{parent: up.parent, pose: geom.Compose(up.pose, here.pose)}
	}
	return chain, errors.New("TF has a loop")
}

// describe names a chain's TF frame and its root, where the missing link belongs.
func describe(chain []sample) string {
	if len(chain) == 1 {
		return fmt.Sprintf("%q", chain[0].parent)
	}
	return fmt.Sprintf("%q (below %q)", chain[0].parent, chain[len(chain)-1].parent)
}

// secondParents names the first TF frame of some chains that has had several, since the other may be the missing link.
func (t *Tree) secondParents(chains []sample) string {
	for _, s := range chains {
		if parents := t.Parents(s.parent); len(parents) > 1 {
			return fmt.Sprintf("; %s has the parents %q in turn", s.parent, parents)
		}
	}
	return ""
}

// Numbered is the name of one of several instances. The first keeps the plain name.
func Numbered(name string, instance int) string {
	if instance == 0 {
		return name
	}
	return fmt.Sprintf("%s_%d", name, instance)
}
