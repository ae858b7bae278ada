package recording

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strings"

	"slue/bags"
	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
)

// truth is a bag's true poses. A pose topic is one more link in its TF tree.
type truth struct {
	*bagPoses
	object string // a frame of the tree
	source string // for the log
}

// readTruths gives a source for each instance.
func readTruths(bag *bags.Bag, images bags.Topic, o Options) (all []*truth, err error) {
	count := max(1, len(o.TruthTopics), len(o.TruthFrames))
	for i := range count {
		var topic, frame string
		if i < len(o.TruthTopics) {
			topic = o.TruthTopics[i]
		} else if i < len(o.TruthFrames) {
			frame = o.TruthFrames[i]
		}
		t, err := readTruth(bag, images, o, topic, frame)
		if errors.As(err, new(absentError)) && (all != nil || i < count-1) {
			// Recordings that are read together need not all have every instance.
			slog.Warn(fmt.Sprintf("this bag has no %s, so any detection of that instance counts as a miss", topic+frame))
			continue
		}
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(all, func(other *truth) bool { return other.object == t.object }) {
			return nil, fmt.Errorf("%s is given twice", t.source)
		}
		all = append(all, t)
	}
	return all, nil
}

// absentError is for a source that was named, and is not in the bag.
type absentError struct{ error }

// allAt fails unless every instance has a pose, since a detection of one that has none would count as a miss.
func allAt(truths []*truth, image wire.Header) (poses []geom.Pose, err error) {
	for _, t := range truths {
		pose, err := t.at(image)
		if err != nil {
			return nil, err
		}
		poses = append(poses, *pose)
	}
	return poses, nil
}

// readTruth takes the topic or the frame that is named, or else the only source that may be the object's.
func readTruth(bag *bags.Bag, images bags.Topic, o Options, topicName, frame string) (*truth, error) {
	object := o.Object.Name
	others, unread := withoutOwnOutputs(bag.Topics), unreadPoses(bag.Topics)
	var topics []bags.Topic
	if topicName != "" {
		topic, err := pick(bag.Topics, "true pose", "--truth-topic", topicName, poseTypes...)
		if err != nil {
			return nil, errors.Join(absentError{err}, unread)
		}
		if !slices.Contains(others, topic) {
			slog.Warn(topic.Name + " is named like this node's own output; if it is that, it is no truth, and no bound that it calibrates will hold")
		}
		topics = []bags.Topic{topic}
	} else if frame == "" {
		var err error
		if topics, err = withoutOwnPoses(bag, ofType(others, poseTypes...)); err != nil {
			return nil, err
		}
	}
	r, err := readPoses(bag, images, topics, o)
	if err != nil {
		return nil, err
	}

	t, hasOwnOutputs := &truth{bagPoses: r}, len(others) < len(bag.Topics)
	switch {
	case topicName != "":
		err = t.useTopic(topics[0].Name, object)
	case frame != "":
		err = t.useFrame(tf.Name(frame), hasOwnOutputs)
	default:
		err = t.useTheOnlySource(tf.Name(object), hasOwnOutputs)
		if err == nil && unread != nil {
			slog.Warn(unread.Error())
		}
	}
	if err != nil {
		return nil, errors.Join(err, unread)
	}
	slog.Info("true poses come from " + t.source)
	return t, t.checkSomeImageHasOne()
}

// readFixed follows a frame of the bag's TF, as if it were the object.
func readFixed(bag *bags.Bag, images bags.Topic, o Options) (*truth, error) {
	frame := o.FixedFrame
	r, err := readPoses(bag, images, nil, o)
	if err != nil {
		return nil, err
	}
	if frames := r.tree.Frames(); !slices.Contains(frames, tf.Name(frame)) {
		return nil, r.lacking(fmt.Errorf("--fixed-frame is %q, and the bag's TF has only the frames %q", frame, frames))
	}
	return &truth{bagPoses: r, object: tf.Name(frame)}, nil
}

var poseLike = regexp.MustCompile(`(?i)pose|odom|rigid_?bod|transform|(model|link|entity)_?state|mocap|vicon|optitrack|truth`)

// unreadPoses names the topics that seem to hold poses in a type that is not read. It is nil if there are none.
func unreadPoses(all []bags.Topic) error {
	topics := slices.DeleteFunc(withoutOwnOutputs(all), func(t bags.Topic) bool {
		return t.Type == tfType || slices.Contains(poseTypes, t.Type) || !poseLike.MatchString(t.Name+" "+t.Type)
	})
	if len(topics) == 0 {
		return nil
	}
	return fmt.Errorf("these topics may hold poses, but in types that are not read; republish the object's as a PoseStamped, "+
		"PoseWithCovarianceStamped, TransformStamped or Odometry, or in TF:%s", listing(topics))
}

func (t *truth) useTheOnlySource(object string, hasOwnOutputs bool) error {
	topics := slices.Sorted(maps.Keys(t.poses))
	var choices []string
	for _, topic := range topics {
		choices = append(choices, "--truth-topic "+topic)
	}
	// The node sends the object's frame too.
	if slices.Contains(t.tree.Frames(), object) && !hasOwnOutputs {
		choices = append(choices, "--truth-frame "+object)
	}
	switch {
	case len(choices) > 1:
		return fmt.Errorf("there are several sources of a true pose; choose the object's with one of these, or repeat the flag for each instance:\n  %s", strings.Join(choices, "\n  "))
	case len(topics) == 0 && hasOwnOutputs:
		return errors.New("the bag holds this node's own outputs, so its TF may be no truth; name the true pose with --truth-frame or --truth-topic")
	case len(topics) == 0:
		return t.useFrame(object, hasOwnOutputs)
	}
	for child := range t.poses[topics[0]] {
		if len(t.poses[topics[0]]) == 1 && t.carriesCamera(child) {
			return fmt.Errorf("%s is the pose of %q, which carries the camera; name the object's pose with --truth-topic, "+
				"or one of the TF frames %q with --truth-frame", topics[0], child, t.tree.Frames())
		}
	}
	return t.useTopic(topics[0], object)
}

func (t *truth) useFrame(frame string, hasOwnOutputs bool) error {
	if frames := t.tree.Frames(); !slices.Contains(frames, frame) {
		return absentError{t.lacking(fmt.Errorf("there is no true pose for %q; choose a pose topic with --truth-topic, or one of the TF frames %q with --truth-frame", frame, frames))}
	}
	if parents := t.tree.Parents(frame); hasOwnOutputs && len(parents) > 1 {
		return fmt.Errorf("the TF frame %q has the parents %q, so this node's own outputs are mixed with the truth; "+
			"give --truth-topic, or record with another child_frame", frame, parents)
	}
	t.object = frame
	t.source = fmt.Sprintf("the TF frame %q", frame)
	return nil
}

func (t *truth) useTopic(topic, object string) error {
	children := slices.Sorted(maps.Keys(t.poses[topic]))
	child := object
	switch {
	case len(children) == 0:
		return fmt.Errorf("%s holds no usable pose", topic)
	case len(children) == 1:
		child = children[0]
	case !slices.Contains(children, object):
		return fmt.Errorf("%s holds the poses of %q, and none is named %q like the object; record the object's on a topic of its own", topic, children, object)
	}
	// No TF frame has a space in its name.
	t.object = "the topic " + topic
	for _, link := range t.poses[topic][child] {
		link.ChildFrameID = t.object
		t.tree.AddPose(link)
	}
	t.source = t.object
	if child != "" {
		t.source += fmt.Sprintf(", as the pose of %q", child)
	}
	return nil
}

// checkSomeImageHasOne gives the first image's reason if none has a true pose.
func (t *truth) checkSomeImageHasOne() (first error) {
	for _, header := range t.headers {
		_, err := t.at(header)
		if err == nil {
			return nil
		}
		first = cmp.Or(first, fmt.Errorf("no frame has a true pose: %w", err))
	}
	return first
}

// at is the object's pose in an image's frame, at its stamp.
func (t *truth) at(image wire.Header) (*geom.Pose, error) {
	stamp := image.Stamp.SinceEpoch()
	pose, err := t.tree.Lookup(image.FrameID, t.object, stamp)
	const cure = "record again with each message's header.stamp set to its own time"
	switch {
	case errors.Is(err, tf.ErrDisputed):
		return nil, fmt.Errorf("%w; %s", err, cure)
	case t.shared[stamp] && !t.tree.Still(image.FrameID, t.object):
		return nil, fmt.Errorf("different images have one stamp, as when stamps are left at zero (they run from %v); %s", t.stamps, cure)
	case errors.Is(err, tf.ErrOutside):
		return nil, fmt.Errorf("%w, while the images run from %v; both must be stamped by one clock", err, t.stamps)
	case errors.Is(err, tf.ErrUnlinked):
		return nil, t.lacking(err)
	case err != nil:
		return nil, err
	}
	return &pose, nil
}

// asFixed is the image's own pose, in the TF frame that readFixed followed.
func (t *truth) asFixed(image wire.Header) (capture.Fixed, error) {
	pose, err := t.at(image)
	if err != nil {
		return capture.Fixed{Name: t.object}, err
	}
	return capture.Fixed{Name: t.object, Camera: new(geom.Invert(*pose))}, nil
}
