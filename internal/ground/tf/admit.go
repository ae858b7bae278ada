package tf

import (
	"errors"
	"fmt"
	"math"

	"slue/internal/ground/geom"
	"slue/internal/ground/wire"
)

// IsPose is false for the NaN or zeros that a motion-capture rig sends when it has lost its markers.
func IsPose(t wire.Transform) bool {
	pose := t.Matrix()
	return geom.Finite(pose.R[:]...) && geom.Finite(pose.T[:]...)
}

// check says why tf2 would drop a transform.
func check(m wire.TransformStamped) error {
	const tolerance = 0.01 // tf2's, on a quaternion's squared length
	parent, child := Name(m.Header.FrameID), Name(m.ChildFrameID)
	q := m.Transform.Rotation
	squared := q.W*q.W + q.X*q.X + q.Y*q.Y + q.Z*q.Z
	switch {
	case parent == "" || child == "":
		return errors.New("a frame's name is empty")
	case parent == child:
		return errors.New("it is its own parent")
	case math.Abs(squared-1) >= tolerance:
		return fmt.Errorf("its quaternion has length %.3g", math.Sqrt(squared))
	case !IsPose(m.Transform):
		return errors.New("it is not finite")
	}
	return nil
}

// admit gives the link that a transform must now be added to, or nil if it is dropped. It warns of what the transform
// contradicts.
func (t *Tree) admit(m wire.TransformStamped, static bool) *link {
	child := Name(m.ChildFrameID)
	if err := check(m); err != nil {
		t.warnOnce(child, "is dropped from TF, as tf2 drops it, where %v", err)
		return nil
	}
	t.hasStatic = t.hasStatic || static
	l := t.links[child]
	if l == nil {
		return t.linkOf(child)
	}
	s := sampleOf(m)
	switch last := l.last(); {
	case last.parent != s.parent:
		t.warnOnce(child, "has two parents in TF, %q and %q; a frame may have only one at a time", last.parent, s.parent)
	case static != l.endsStatic:
		t.warnOnce(child, "comes both as a static and as a moving transform, so it may have two publishers")
	case static && !alike(last, s):
		t.warnOnce(child, "has a static transform that changes by %v; each image takes the last one before it, "+
			"which is a matter of luck if it has two publishers", gap(last.pose, s.pose))
	}
	return l
}

// A warning is of one kind, about one TF frame.
type warning struct{ child, format string }

func (t *Tree) warnOnce(child, format string, args ...any) {
	const mostWarnings = 50
	w := warning{child, format}
	if t.Warn == nil || t.warned[w] || len(t.warned) == mostWarnings {
		return
	}
	t.warned[w] = true
	t.Warn(fmt.Sprintf("%q ", child) + fmt.Sprintf(format, args...))
}
