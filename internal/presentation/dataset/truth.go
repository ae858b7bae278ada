package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"slue/bags"
	"slue/internal/ground/geom"
	"slue/msgs"
	"slue/uncertainty"
)

// longestGap is the most time between two true poses that is bridged by interpolation.
const longestGap = 250 * time.Millisecond

// topicFrame is the frame that a pose topic is filed under. No TF frame has this name.
const topicFrame = "the pose topic"

type stampedPose struct {
	stamp  time.Duration
	parent string
	pose   uncertainty.Pose
}

// truth is a bag's TF tree, with its pose topic as one more link.
type truth struct {
	object string
	moving map[string][]stampedPose // by child
	fixed  map[string]stampedPose
}

var (
	tfType    = msgs.TypeName(msgs.TFMessage{})
	poseTypes = []string{
		msgs.TypeName(msgs.PoseStamped{}), msgs.TypeName(msgs.PoseWithCovarianceStamped{}), msgs.TypeName(msgs.TransformStamped{}), odometryType,
	}
)

const odometryType = "nav_msgs/msg/Odometry"

func frameName(name string) string { return strings.TrimPrefix(name, "/") }

func readTruth(bag *bags.Bag, o Options) (*truth, error) {
	// The node's own outputs are no truth.
	others := slices.DeleteFunc(slices.Clone(bag.Topics), func(t bags.Topic) bool {
		node, _ := strings.CutSuffix(t.Name, "/pose")
		return o.TruthTopic == "" && slices.ContainsFunc(bag.Topics, func(u bags.Topic) bool { return u.Name == node+"/ellipsoid" })
	})
	t := &truth{object: frameName(cmp.Or(o.TruthFrame, o.Object.Name)), moving: map[string][]stampedPose{}, fixed: map[string]stampedPose{}}
	topics := ofType(bag.Topics, tfType)
	if o.TruthFrame == "" && (o.TruthTopic != "" || len(ofType(others, poseTypes...)) > 0) {
		poses, err := pick(others, "true pose", "--truth-topic", o.TruthTopic, poseTypes...)
		if err != nil {
			return nil, err
		}
		t.object, topics = topicFrame, append(topics, poses)
	} else if o.TruthFrame == "" && len(others) < len(bag.Topics) {
		return nil, errors.New("the bag holds this node's own outputs, so its TF may be no truth; name the true pose with --truth-frame or --truth-topic")
	}
	if err := bag.Read(topics, t.add); err != nil && !errors.Is(err, bags.ErrTruncated) {
		return nil, err
	}
	for _, poses := range t.moving {
		slices.SortStableFunc(poses, func(a, b stampedPose) int { return cmp.Compare(a.stamp, b.stamp) })
	}
	if frames := t.frames(); !slices.Contains(frames, t.object) {
		return nil, fmt.Errorf("there is no true pose for %q; choose a pose topic with --truth-topic, or one of the TF frames %q with --truth-frame", t.object, frames)
	}
	return t, nil
}

func (t *truth) frames() []string {
	frames := map[string]bool{}
	for child, poses := range t.moving {
		frames[child], frames[poses[0].parent] = true, true
	}
	for child, p := range t.fixed {
		frames[child], frames[p.parent] = true, true
	}
	return slices.Sorted(maps.Keys(frames))
}

func (t *truth) add(m bags.Message) (err error) {
	tf := msgs.TFMessage{Transforms: make([]msgs.TransformStamped, 1)}
	switch m.Topic.Type {
	case tfType:
		err = msgs.Unmarshal(m.Data, &tf)
	case odometryType, msgs.TypeName(msgs.TransformStamped{}):
		// An Odometry starts with the same fields as a TransformStamped.
		err = msgs.Unmarshal(m.Data, &tf.Transforms[0])
	default:
		// So does a PoseWithCovarianceStamped with those of a PoseStamped.
		var p msgs.PoseStamped
		err = msgs.Unmarshal(m.Data, &p)
		tf.Transforms[0].Header = p.Header
		tf.Transforms[0].Transform = msgs.Transform{Translation: msgs.Vector3(p.Pose.Position), Rotation: p.Pose.Orientation}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", m.Topic.Name, err)
	}
	for _, link := range tf.Transforms {
		pose := msgs.Pose{Position: msgs.Point(link.Transform.Translation), Orientation: link.Transform.Rotation}.Matrix()
		p, child := stampedPose{link.Header.Stamp.SinceEpoch(), frameName(link.Header.FrameID), pose}, frameName(link.ChildFrameID)
		if m.Topic.Type != tfType {
			child = topicFrame
		}
		switch {
		case !geom.Finite(pose.R[0], geom.Norm(pose.T)):
			// A motion-capture rig that has lost its markers sends NaN or zeros.
		case strings.HasSuffix(m.Topic.Name, "tf_static"):
			t.fixed[child] = p
		default:
			t.moving[child] = append(t.moving[child], p)
		}
	}
	return nil
}

// link is a frame's pose in its parent at a stamp. It is zero at the tree's root.
func (t *truth) link(frame string, stamp time.Duration) (stampedPose, error) {
	poses, moves := t.moving[frame]
	if !moves {
		return t.fixed[frame], nil
	}
	i, exact := slices.BinarySearchFunc(poses, stamp, func(p stampedPose, stamp time.Duration) int { return cmp.Compare(p.stamp, stamp) })
	if exact {
		return poses[i], nil
	}
	if i == 0 || i == len(poses) || poses[i].stamp-poses[i-1].stamp > longestGap || poses[i].parent != poses[i-1].parent {
		return stampedPose{}, fmt.Errorf("%s has no poses within %v of each other on both sides of the image's stamp", frame, longestGap)
	}
	a, b := poses[i-1], poses[i]
	share := float64(stamp-a.stamp) / float64(b.stamp-a.stamp)
	a.pose = uncertainty.Pose{
		R: geom.Mul(geom.Exp(geom.Scale(share, geom.Log(geom.Mul(b.pose.R, geom.Transpose(a.pose.R))))), a.pose.R),
		T: geom.Add(a.pose.T, geom.Scale(share, geom.Sub(b.pose.T, a.pose.T))),
	}
	return a, nil
}

// ancestry gives a frame's pose in itself and in each frame above it that can be reached, nearest first.
func (t *truth) ancestry(frame string, stamp time.Duration) (chain []stampedPose, err error) {
	for at := (stampedPose{parent: frame, pose: uncertainty.Pose{R: geom.Identity}}); len(chain) < 100; {
		chain = append(chain, at)
		up, err := t.link(at.parent, stamp)
		if err != nil || up.pose.R == (geom.Mat{}) {
			return chain, err
		}
		at = stampedPose{parent: up.parent, pose: geom.Compose(up.pose, at.pose)}
	}
	return chain, errors.New("TF has a loop")
}

// at is the object's pose in an image's frame, at its stamp.
func (t *truth) at(image msgs.Header) (*uncertainty.Pose, error) {
	object, objectErr := t.ancestry(t.object, image.Stamp.SinceEpoch())
	lens, lensErr := t.ancestry(frameName(image.FrameID), image.Stamp.SinceEpoch())
	for _, o := range object {
		if i := slices.IndexFunc(lens, func(l stampedPose) bool { return l.parent == o.parent }); i >= 0 {
			return new(geom.Compose(geom.Invert(lens[i].pose), o.pose)), nil
		}
	}
	return nil, cmp.Or(objectErr, lensErr, fmt.Errorf("TF does not link the true pose's frame %q to the image's frame %q", object[len(object)-1].parent, image.FrameID))
}
