package msgs

import (
	"cmp"
	"iter"
	"slices"

	"slue/detector"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/internal/show/overlay"
	"slue/pipeline"
	"slue/uncertainty"
)

// The node's output topics.
const (
	TopicEllipsoid   = "~/ellipsoid"
	TopicEllipsoids  = "~/ellipsoids"
	TopicRefined     = "~/ellipsoid_refined"
	TopicPose        = "~/pose"
	TopicMarkers     = "~/markers"
	TopicOverlay     = "~/overlay"
	TopicDetections  = "~/detections"
	TopicTF          = "/tf"
	TopicDiagnostics = "/diagnostics"
)

// Topics gives the diagnostics and each topic of one result, with a message of its type.
func Topics() map[string]any {
	return map[string]any{
		TopicEllipsoid: PoseEllipsoid{}, TopicRefined: PoseEllipsoid{}, TopicPose: PoseWithCovarianceStamped{},
		TopicMarkers: MarkerArray{}, TopicOverlay: Image{}, TopicDetections: Detection3DArray{},
		TopicTF: TFMessage{}, TopicDiagnostics: DiagnosticArray{},
	}
}

// statuses are in the order of PoseEllipsoid's constants.
var statuses = []uncertainty.Status{
	uncertainty.OK, uncertainty.Empty, uncertainty.Unbounded, uncertainty.TooFewKeypoints, uncertainty.Invalid, uncertainty.Failed,
}

// Outputs turns one object's results into messages.
type Outputs struct {
	Object *detector.Object
	// ChildFrame is the object's TF frame. If it is empty, the object's name is.
	ChildFrame string
}

// Ellipsoid is the message for a result of any status.
func (o Outputs) Ellipsoid(header Header, r *pipeline.Result) PoseEllipsoid {
	m := PoseEllipsoid{
		Header: header, Object: o.Object.Name, Status: uint8(slices.Index(statuses, r.Status)), Reason: r.Reason,
		Pose: Pose{Orientation: Quaternion{W: 1}}, Order: uint8(max(r.Order, 1)),
	}
	if r.Status == uncertainty.OK {
		m.Pose = wire.PoseOf(r.Centre)
		m.Shape = r.Shape
		m.Translation = r.Translation
		m.Rotation = r.Rotation
		m.MaxAngle = r.MaxAngle
		m.Probability = r.Probability
	}
	return m
}

// Frame gives each topic's message for one frame, the ellipsoid first. The overlay is left out for an empty image.
func (o Outputs) Frame(header Header, r *pipeline.Result, image detector.Image) iter.Seq2[string, any] {
	return func(yield func(string, any) bool) {
		more := true
		send := func(topic string, message any) { more = more && yield(topic, message) }
		send(TopicEllipsoid, o.Ellipsoid(header, r))
		detections := Detection3DArray{Header: header}
		if r.Status == uncertainty.OK {
			pose := PoseWithCovariance{Pose: wire.PoseOf(r.Centre), Covariance: r.Covariance}
			send(TopicPose, PoseWithCovarianceStamped{Header: header, Pose: pose})
			if child, ok := o.ofInstance(r).Child(header.FrameID); ok {
				send(TopicTF, TFMessage{Transforms: []TransformStamped{{Header: header, ChildFrameID: child, Transform: wire.TransformOf(r.Centre)}}})
			}
			box := uncertainty.Pose{R: r.Centre.R, T: geom.Transform(r.Centre, o.Object.BoxCentre)}
			detections.Detections = []Detection3D{{
				Header: header, ID: numbered(o.Object.Name, r), Bbox: BoundingBox3D{Center: wire.PoseOf(box), Size: Vector3(wire.PointOf(o.Object.BoxSize))},
				Results: []ObjectHypothesisWithPose{{Hypothesis: ObjectHypothesis{ClassID: o.Object.Name, Score: r.Observation.Confidence}, Pose: pose}},
			}}
		}
		send(TopicDetections, detections)
		send(TopicMarkers, o.markers(header, r))
		if image.Width == 0 {
			return
		}
		if drawn, err := overlay.Draw(image, o.Object, r, nil); err == nil {
			send(TopicOverlay, overlay.Message(header, drawn))
		}
	}
}

// numbered leaves the first instance its plain name.
func numbered(name string, r *pipeline.Result) string {
	if r.Observation == nil {
		return name
	}
	return tf.Numbered(name, r.Observation.Instance)
}

func (o Outputs) ofInstance(r *pipeline.Result) Outputs {
	o.ChildFrame = numbered(cmp.Or(o.ChildFrame, o.Object.Name), r)
	return o
}

// Child is the object's TF frame, and whether tf2 would accept it under this parent.
func (o Outputs) Child(parent string) (string, bool) {
	child := tf.Name(cmp.Or(o.ChildFrame, o.Object.Name))
	parent = tf.Name(parent)
	return child, child != "" && parent != "" && parent != child
}
