package msgs

import (
	"iter"

	"slue/detector"
	"slue/internal/bridge"
	"slue/internal/estimate"
	"slue/internal/show/messages"
	"slue/internal/show/overlay"
	"slue/pipeline"
)

// The node's output topics.
const (
	TopicEllipsoid   = messages.TopicEllipsoid
	TopicEllipsoids  = messages.TopicEllipsoids
	TopicRefined     = messages.TopicRefined
	TopicPose        = messages.TopicPose
	TopicMarkers     = messages.TopicMarkers
	TopicOverlay     = messages.TopicOverlay
	TopicDetections  = messages.TopicDetections
	TopicTF          = messages.TopicTF
	TopicDiagnostics = messages.TopicDiagnostics
)

// Topics gives the diagnostics and each topic of one result, with a message of its type.
func Topics() map[string]any {
	return map[string]any{
		TopicEllipsoid: PoseEllipsoid{}, TopicRefined: PoseEllipsoid{}, TopicPose: PoseWithCovarianceStamped{},
		TopicMarkers: MarkerArray{}, TopicOverlay: Image{}, TopicDetections: Detection3DArray{},
		TopicTF: TFMessage{}, TopicDiagnostics: DiagnosticArray{},
	}
}

// Outputs turns one object's results into messages.
type Outputs struct {
	Object *detector.Object
	// ChildFrame is the object's TF frame. If it is empty, the object's name is.
	ChildFrame string
}

func (o Outputs) answer(header Header, r *pipeline.Result) estimate.Answer {
	a := bridge.Answer(r)
	a.Observation.Object = bridge.Object(o.Object)
	a.Observation.Header = header
	return a
}

// Ellipsoid is the message for a result of any status.
func (o Outputs) Ellipsoid(header Header, r *pipeline.Result) PoseEllipsoid {
	return messages.Ellipsoid(new(o.answer(header, r)))
}

// Frame gives each topic's message for one frame, the ellipsoid first. The overlay is left out for an empty image.
func (o Outputs) Frame(header Header, r *pipeline.Result, image detector.Image) iter.Seq2[string, any] {
	return func(yield func(string, any) bool) {
		a := o.answer(header, r)
		names := &messages.Object{Object: a.Observation.Object, ChildFrame: o.ChildFrame, PoseTopic: TopicPose}
		more := yield(TopicEllipsoid, messages.Ellipsoid(&a))
		for _, m := range (messages.Objects{names}).Others([]estimate.Answer{a}) {
			more = more && yield(m.Topic, m.Body)
		}
		if !more {
			return
		}
		if drawn, err := overlay.Draw(image, &a, nil); err == nil {
			yield(TopicOverlay, overlay.Message(header, drawn))
		}
	}
}

// Child is the object's TF frame, and whether tf2 would accept it under this parent.
func (o Outputs) Child(parent string) (string, bool) {
	names := messages.Object{Object: bridge.Object(o.Object), ChildFrame: o.ChildFrame}
	return names.Child(parent, 0)
}
