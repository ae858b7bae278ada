package recording

import (
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"maps"
	"slices"
	"time"

	"slue/bags"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
)

var (
	odometryType = wire.TypeName(wire.Odometry{})
	tfType       = wire.TypeName(wire.TFMessage{})
	poseTypes    = []string{
		wire.TypeName(wire.PoseStamped{}), wire.TypeName(wire.PoseWithCovarianceStamped{}), wire.TypeName(wire.TransformStamped{}), odometryType,
	}
)

// bagPoses is what a bag says of poses and times.
type bagPoses struct {
	tree   *tf.Tree
	topics tfTopics
	// poses are by topic, and then by the child frame that its messages name, if they do.
	poses map[string]map[string][]wire.TransformStamped

	headers []wire.Header // of the images
	stamps  tf.Span
	// checksums tell an image that was sent twice from two images with one stamp.
	checksums map[time.Duration]uint32
	shared    map[time.Duration]bool
}

func readPoses(bag *bags.Bag, images bags.Topic, poseTopics []bags.Topic, o Options) (*bagPoses, error) {
	topics, err := chooseTF(bag.Topics, images.Name, o.TFTopics)
	if err != nil {
		return nil, err
	}
	if len(topics.taken)+len(topics.others) > 0 {
		slog.Info(topics.String())
	}
	r := &bagPoses{
		tree: tf.NewTree(tf.LongestGap), topics: topics,
		poses: map[string]map[string][]wire.TransformStamped{}, checksums: map[time.Duration]uint32{}, shared: map[time.Duration]bool{},
	}
	r.tree.Warn = func(text string) { slog.Warn(text) }
	unreadable, faults := map[string]int{}, map[string]error{}
	err = bag.Read(slices.Concat(topics.taken, poseTopics, []bags.Topic{images}), func(m bags.Message) error {
		if m.Topic == images {
			r.addImage(m.Data)
		} else if err := r.addPoses(m); err != nil {
			unreadable[m.Topic.Name]++
			faults[m.Topic.Name] = err
		}
		return nil
	})
	if err != nil && !errors.Is(err, bags.ErrTruncated) {
		return nil, err
	}
	for _, topic := range slices.Sorted(maps.Keys(faults)) {
		slog.Warn(fmt.Sprintf("skipped %d messages on %s: %v", unreadable[topic], topic, faults[topic]))
	}
	if stamps := slices.Collect(maps.Keys(r.checksums)); len(stamps) > 0 {
		r.stamps = tf.Span{slices.Min(stamps), slices.Max(stamps)}
	}
	return r, nil
}

func (r *bagPoses) addImage(data []byte) {
	var header wire.Header
	if wire.Unmarshal(data, &header) != nil {
		return
	}
	stamp, checksum := header.Stamp.SinceEpoch(), crc32.ChecksumIEEE(data)
	if earlier, seen := r.checksums[stamp]; seen && earlier != checksum {
		r.shared[stamp] = true
	}
	r.checksums[stamp] = checksum
	r.tree.Pass(stamp)
	r.headers = append(r.headers, header)
}

func (r *bagPoses) addPoses(m bags.Message) error {
	links, err := linksIn(m)
	if err != nil {
		return err
	}
	for _, link := range links {
		switch topic := m.Topic.Name; {
		case m.Topic.Type == tfType:
			r.tree.Add(link, isStatic(m.Topic))
		case tf.IsPose(link.Transform):
			if r.poses[topic] == nil {
				r.poses[topic] = map[string][]wire.TransformStamped{}
			}
			child := tf.Name(link.ChildFrameID)
			r.poses[topic][child] = append(r.poses[topic][child], link)
		}
	}
	return nil
}

func linksIn(m bags.Message) ([]wire.TransformStamped, error) {
	switch m.Topic.Type {
	case tfType:
		var message wire.TFMessage
		err := wire.Unmarshal(m.Data, &message)
		return message.Transforms, err
	case odometryType, wire.TypeName(wire.TransformStamped{}):
		// An Odometry starts with the same fields as a TransformStamped.
		var link wire.TransformStamped
		err := wire.Unmarshal(m.Data, &link)
		return []wire.TransformStamped{link}, err
	}
	// So does a PoseWithCovarianceStamped with those of a PoseStamped.
	var p wire.PoseStamped
	err := wire.Unmarshal(m.Data, &p)
	transform := wire.Transform{Translation: wire.Vector3(p.Pose.Position), Rotation: p.Pose.Orientation}
	return []wire.TransformStamped{{Header: p.Header, Transform: transform}}, err
}

// lacking adds to an error about a missing frame or link why the bag's TF may lack it.
func (r *bagPoses) lacking(err error) error {
	if !r.tree.HasStatic() && len(r.topics.taken) > 0 {
		err = fmt.Errorf("%w; %s is absent, as from a split bag's later files: if so, give the whole folder", err, r.topics.staticName())
	}
	if len(r.topics.others) > 0 {
		err = fmt.Errorf("%w; %v", err, r.topics)
	}
	return err
}

// carriesCamera reports whether a frame is the images' own, or one that TF has above it.
func (r *bagPoses) carriesCamera(frame string) bool {
	if len(r.headers) == 0 || frame == "" {
		return false
	}
	above := []string{tf.Name(r.headers[0].FrameID)}
	for i := 0; i < len(above); i++ {
		for _, parent := range r.tree.Parents(above[i]) {
			if !slices.Contains(above, parent) {
				above = append(above, parent)
			}
		}
	}
	return slices.Contains(above, frame)
}
