package watch

import (
	"iter"
	"maps"
	"regexp"
	"slices"
	"strings"

	"slue/detector"
	"slue/internal/show/overlay"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
)

var notInToken = regexp.MustCompile(`[^A-Za-z0-9]+`)

// Token spells a name so that it may be a part of a ROS topic, or a folder.
func Token(name string) string {
	token := strings.Trim(notInToken.ReplaceAllString(name, "_"), "_")
	if token == "" || token[0] <= '9' {
		return "object" + token
	}
	return token
}

// Topics gives each output topic with a message of its type.
func (l List) Topics() map[string]any {
	topics := msgs.Topics()
	topics[msgs.TopicEllipsoids] = msgs.PoseEllipsoidArray{}
	delete(topics, msgs.TopicPose)
	for _, t := range l {
		topics[t.poseTopic] = msgs.PoseWithCovarianceStamped{}
	}
	return topics
}

// Messages gives a frame's, by topic. The ellipsoids come first, and all else is made only after they are taken.
func (l List) Messages(header msgs.Header, answers []Answer) iter.Seq2[string, any] {
	return func(yield func(string, any) bool) {
		more := true
		send := func(topic string, message any) { more = more && yield(topic, message) }
		all := msgs.PoseEllipsoidArray{Header: header}
		for _, a := range answers {
			ellipsoid := a.Target.Ellipsoid(header, &a.Result)
			send(msgs.TopicEllipsoid, ellipsoid)
			all.Ellipsoids = append(all.Ellipsoids, ellipsoid)
			all.Instances = append(all.Instances, uint32(a.Observation.Instance))
		}
		send(msgs.TopicEllipsoids, all)

		frame := merged{detections: msgs.Detection3DArray{Header: header}}
		for _, t := range l {
			if pose, ok := frame.add(header, t, answers); ok {
				send(t.poseTopic, pose)
			}
		}
		if frame.links.Transforms != nil {
			send(msgs.TopicTF, frame.links)
		}
		send(msgs.TopicDetections, frame.detections)
		send(msgs.TopicMarkers, frame.markers)
	}
}

// merged is the messages that all the objects of a frame share.
type merged struct {
	links      msgs.TFMessage
	detections msgs.Detection3DArray
	markers    msgs.MarkerArray
}

// add takes in an object's answers, and gives the pose of its first bounded instance.
func (m *merged) add(header msgs.Header, t *Target, answers []Answer) (pose msgs.PoseWithCovarianceStamped, posed bool) {
	for _, r := range t.withVanished(answers) {
		for _, message := range t.Frame(header, r, detector.Image{}) {
			switch message := message.(type) {
			case msgs.PoseWithCovarianceStamped:
				if !posed {
					pose, posed = message, true
				}
			case msgs.TFMessage:
				m.links.Transforms = append(m.links.Transforms, message.Transforms...)
			case msgs.Detection3DArray:
				m.detections.Detections = append(m.detections.Detections, message.Detections...)
			case msgs.MarkerArray:
				for _, marker := range message.Markers {
					if t.Prefix != "" {
						marker.Ns = t.Object.Name + "/" + marker.Ns
					}
					m.markers.Markers = append(m.markers.Markers, marker)
				}
			}
		}
	}
	return pose, posed
}

// withVanished is the object's results, and a refusal for each instance that has just gone, to delete its markers.
func (t *Target) withVanished(answers []Answer) (results []*pipeline.Result) {
	vanished := t.marked
	t.marked = map[int]bool{}
	for i, a := range answers {
		if a.Target == t {
			results = append(results, &answers[i].Result)
			t.marked[a.Observation.Instance] = true
			delete(vanished, a.Observation.Instance)
		}
	}
	for _, instance := range slices.Sorted(maps.Keys(vanished)) {
		gone := &pipeline.Result{Observation: &pipeline.Observation{Instance: instance}}
		gone.Status = uncertainty.TooFewKeypoints
		results = append(results, gone)
	}
	return results
}

// Overlay draws a frame's answers on its image.
func Overlay(image detector.Image, answers []Answer) (detector.Image, error) {
	var shown []overlay.Shown
	for i, a := range answers {
		shown = append(shown, overlay.Shown{Object: a.Target.Object, Result: &answers[i].Result})
	}
	return overlay.DrawAll(image, shown)
}
