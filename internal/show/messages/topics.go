package messages

import (
	"path"
	"regexp"
	"strings"

	"slue/internal/ground/wire"
)

// The node's output topics.
const (
	TopicEllipsoid   = "~/ellipsoid"
	TopicEllipsoids  = "~/ellipsoids"
	TopicRefined     = "~/ellipsoid_refined"
	TopicPose        = "~/pose"
	TopicPoints      = "~/points"
	TopicMarkers     = "~/markers"
	TopicOverlay     = "~/overlay"
	TopicDetections  = "~/detections"
	TopicTF          = "/tf"
	TopicDiagnostics = "/diagnostics"

	TopicState        = "~/state"
	TopicStateMarkers = "~/state_markers"
)

// ServiceLocate gives the states at any time, and ServiceLocateWithin waits for a small bound.
const (
	ServiceLocate       = "~/locate"
	ServiceLocateWithin = "~/locate_within"
)

// OdometryTopic is beside the object's pose.
func (o *Object) OdometryTopic() string { return path.Join(path.Dir(o.PoseTopic), "odometry") }

// NextViewTopic is too. Only an object whose views are summed has it.
func (o *Object) NextViewTopic() string { return path.Join(path.Dir(o.PoseTopic), "next_view") }

// Topics gives each output topic with a message of its type.
func (all Objects) Topics() map[string]any {
	topics := map[string]any{
		TopicEllipsoid: wire.PoseEllipsoid{}, TopicEllipsoids: wire.PoseEllipsoidArray{}, TopicRefined: wire.PoseEllipsoid{},
		TopicMarkers: wire.MarkerArray{}, TopicOverlay: wire.Image{}, TopicDetections: wire.Detection3DArray{},
		TopicTF: wire.TFMessage{}, TopicDiagnostics: wire.DiagnosticArray{}, TopicPoints: wire.NamedPoints{},
		TopicState: wire.State{}, TopicStateMarkers: wire.MarkerArray{},
	}
	for _, o := range all {
		topics[o.PoseTopic] = wire.PoseWithCovarianceStamped{}
		topics[o.OdometryTopic()] = wire.Odometry{}
		if o.Surveyed {
			topics[o.NextViewTopic()] = wire.PoseStamped{}
		}
	}
	return topics
}

var notInToken = regexp.MustCompile(`[^A-Za-z0-9]+`)

// Token spells a name so that it may be a part of a ROS topic, or a folder.
func Token(name string) string {
	token := strings.Trim(notInToken.ReplaceAllString(name, "_"), "_")
	if token == "" || token[0] <= '9' {
		return "object" + token
	}
	return token
}
