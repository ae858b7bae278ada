package dataset

import (
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"slue/bags"
	"slue/internal/ground/geom"
	"slue/msgs"
)

const odometryType = "nav_msgs/msg/Odometry"

var (
	tfType    = msgs.TypeName(msgs.TFMessage{})
	poseTypes = []string{
		msgs.TypeName(msgs.PoseStamped{}), msgs.TypeName(msgs.PoseWithCovarianceStamped{}), msgs.TypeName(msgs.TransformStamped{}), odometryType,
	}
)

func frameName(name string) string { return strings.TrimPrefix(name, "/") }

// recording is what a bag says of poses and times.
type recording struct {
	tf tree
	// poses are by topic, and then by the child frame that its messages name, if they do.
	poses map[string]map[string][]stampedPose

	headers []msgs.Header // of the images
	// checksums tell an image that was sent twice from two images with one stamp.
	checksums map[time.Duration]uint32
	shared    map[time.Duration]bool
}

func readRecording(bag *bags.Bag, images bags.Topic, poseTopics []bags.Topic) (*recording, error) {
	r := &recording{
		tf:    tree{moving: map[string][]stampedPose{}, fixed: map[string]stampedPose{}},
		poses: map[string]map[string][]stampedPose{}, checksums: map[time.Duration]uint32{}, shared: map[time.Duration]bool{},
	}
	unreadable, faults := map[string]int{}, map[string]error{}
	err := bag.Read(slices.Concat(ofType(bag.Topics, tfType), poseTopics, []bags.Topic{images}), func(m bags.Message) error {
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
		r.tf.images = span{slices.Min(stamps), slices.Max(stamps)}
	}
	return r, nil
}

func (r *recording) addImage(data []byte) {
	var header msgs.Header
	if msgs.Unmarshal(data, &header) != nil {
		return
	}
	stamp, checksum := header.Stamp.SinceEpoch(), crc32.ChecksumIEEE(data)
	if earlier, seen := r.checksums[stamp]; seen && earlier != checksum {
		r.shared[stamp] = true
	}
	r.checksums[stamp] = checksum
	r.headers = append(r.headers, header)
}

func (r *recording) addPoses(m bags.Message) error {
	links, err := linksIn(m)
	if err != nil {
		return err
	}
	for _, link := range links {
		pose := msgs.Pose{Position: msgs.Point(link.Transform.Translation), Orientation: link.Transform.Rotation}.Matrix()
		p := stampedPose{stamp: link.Header.Stamp.SinceEpoch(), parent: frameName(link.Header.FrameID), pose: pose}
		switch topic, child := m.Topic.Name, frameName(link.ChildFrameID); {
		case !geom.Finite(pose.R[0], geom.Norm(pose.T)):
			// A motion-capture rig that has lost its markers sends NaN or zeros.
		case m.Topic.Type != tfType:
			if r.poses[topic] == nil {
				r.poses[topic] = map[string][]stampedPose{}
			}
			r.poses[topic][child] = append(r.poses[topic][child], p)
		case strings.HasSuffix(topic, "tf_static"):
			r.tf.fixed[child] = p
		default:
			r.tf.moving[child] = append(r.tf.moving[child], p)
		}
	}
	return nil
}

func linksIn(m bags.Message) ([]msgs.TransformStamped, error) {
	switch m.Topic.Type {
	case tfType:
		var tf msgs.TFMessage
		err := msgs.Unmarshal(m.Data, &tf)
		return tf.Transforms, err
	case odometryType, msgs.TypeName(msgs.TransformStamped{}):
		// An Odometry starts with the same fields as a TransformStamped.
		var link msgs.TransformStamped
		err := msgs.Unmarshal(m.Data, &link)
		return []msgs.TransformStamped{link}, err
	}
	// So does a PoseWithCovarianceStamped with those of a PoseStamped.
	var p msgs.PoseStamped
	err := msgs.Unmarshal(m.Data, &p)
	transform := msgs.Transform{Translation: msgs.Vector3(p.Pose.Position), Rotation: p.Pose.Orientation}
	return []msgs.TransformStamped{{Header: p.Header, Transform: transform}}, err
}

// carriesCamera reports whether a frame is the images' own, or one that TF has above it.
func (r *recording) carriesCamera(frame string) bool {
	if len(r.headers) == 0 || frame == "" {
		return false
	}
	above := []string{frameName(r.headers[0].FrameID)}
	for i := 0; i < len(above); i++ {
		for _, parent := range r.tf.parents(above[i]) {
			if !slices.Contains(above, parent) {
				above = append(above, parent)
			}
		}
	}
	return slices.Contains(above, frame)
}
