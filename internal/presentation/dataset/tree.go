package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// longestGap is the most time between two true poses that is bridged by interpolation.
const longestGap = 250 * time.Millisecond

type stampedPose struct {
	stamp  time.Duration
	parent string
	pose   uncertainty.Pose
	// disputed is set if another pose has the same stamp.
	disputed bool
}

// moment is when an image was taken.
type moment struct {
	stamp time.Duration
	// shared is set if another image has the same stamp.
	shared bool
}

// span is the first and last of some stamps.
type span [2]time.Duration

func (s span) String() string { return fmt.Sprintf("%.3f to %.3f s", s[0].Seconds(), s[1].Seconds()) }

// tree is TF over the length of a bag. Links are filed by their child.
type tree struct {
	moving map[string][]stampedPose
	fixed  map[string]stampedPose
	// images is only for messages.
	images span
}

// settle leaves each link with one pose for each stamp, in order.
func (t *tree) settle() {
	for child, poses := range t.moving {
		slices.SortStableFunc(poses, func(a, b stampedPose) int { return cmp.Compare(a.stamp, b.stamp) })
		kept := poses[:1]
		for _, p := range poses[1:] {
			if last := &kept[len(kept)-1]; p.stamp != last.stamp {
				kept = append(kept, p)
			} else if !alike(p, *last) {
				last.disputed = true
			}
		}
		t.moving[child] = kept
	}
}

func alike(a, b stampedPose) bool {
	const tolerance = 1e-3 // in metres and radians
	e := geom.Offset(a.pose, b.pose)
	return a.parent == b.parent && max(geom.Norm(geom.Vec(e[:3])), geom.Norm(geom.Vec(e[3:]))) < tolerance
}

func (t *tree) frames() []string {
	frames := map[string]bool{}
	for child := range t.moving {
		frames[child] = true
		for _, parent := range t.parents(child) {
			frames[parent] = true
		}
	}
	for child, p := range t.fixed {
		frames[child], frames[p.parent] = true, true
	}
	return slices.Sorted(maps.Keys(frames))
}

// parents are those that a frame ever has.
func (t *tree) parents(frame string) (parents []string) {
	if p, ok := t.fixed[frame]; ok {
		parents = append(parents, p.parent)
	}
	for _, p := range t.moving[frame] {
		if !slices.Contains(parents, p.parent) {
			parents = append(parents, p.parent)
		}
	}
	return parents
}

// link is a frame's pose in its parent. It is zero at the tree's root.
func (t *tree) link(frame string, when moment) (stampedPose, error) {
	poses, moves := t.moving[frame]
	if !moves {
		return t.fixed[frame], nil
	}
	after, exact := slices.BinarySearchFunc(poses, when.stamp, func(p stampedPose, stamp time.Duration) int { return cmp.Compare(p.stamp, stamp) })
	before := after - 1
	if exact {
		before = after
	}
	const cure = "record again with each message's header.stamp set to its own time"
	a, b, all := poses[max(before, 0)], poses[min(after, len(poses)-1)], span{poses[0].stamp, poses[len(poses)-1].stamp}
	switch {
	case a.disputed || b.disputed:
		return a, fmt.Errorf("%s has different poses with one stamp, as when stamps are left at zero (they run from %v); %s", frame, all, cure)
	case when.shared && len(poses) > 1:
		return a, fmt.Errorf("different images have one stamp, as when stamps are left at zero (they run from %v); %s", t.images, cure)
	case exact:
		return a, nil
	case before < 0 || after == len(poses):
		return a, fmt.Errorf("the image's stamp is outside the poses of %s, which run from %v, while the images run from %v; "+
			"both must be stamped by one clock", frame, all, t.images)
	case b.stamp-a.stamp > longestGap || a.parent != b.parent:
		return a, fmt.Errorf("%s has no poses within %v of each other on both sides of the image's stamp", frame, longestGap)
	}
	share := float64(when.stamp-a.stamp) / float64(b.stamp-a.stamp)
	a.pose = uncertainty.Pose{
		R: geom.Mul(geom.Exp(geom.Scale(share, geom.Log(geom.Mul(b.pose.R, geom.Transpose(a.pose.R))))), a.pose.R),
		T: geom.Add(a.pose.T, geom.Scale(share, geom.Sub(b.pose.T, a.pose.T))),
	}
	return a, nil
}

// ancestry gives a frame's pose in itself and in each frame above it that can be reached, nearest first.
func (t *tree) ancestry(frame string, when moment) (chain []stampedPose, err error) {
	for at := (stampedPose{parent: frame, pose: uncertainty.Pose{R: geom.Identity}}); len(chain) < 100; {
		chain = append(chain, at)
		up, err := t.link(at.parent, when)
		if err != nil || up.pose.R == (geom.Mat{}) {
			return chain, err
		}
		at = stampedPose{parent: up.parent, pose: geom.Compose(up.pose, at.pose)}
	}
	return chain, errors.New("TF has a loop")
}

// between is the object's pose in the image's frame.
func (t *tree) between(object, image string, when moment) (*uncertainty.Pose, error) {
	aboveObject, objectErr := t.ancestry(object, when)
	aboveImage, imageErr := t.ancestry(image, when)
	for _, o := range aboveObject {
		if i := slices.IndexFunc(aboveImage, func(p stampedPose) bool { return p.parent == o.parent }); i >= 0 {
			return new(geom.Compose(geom.Invert(aboveImage[i].pose), o.pose)), nil
		}
	}
	root := aboveObject[len(aboveObject)-1].parent
	return nil, cmp.Or(objectErr, imageErr, fmt.Errorf("TF does not link the true pose's frame %q to the image's frame %q", root, image))
}
