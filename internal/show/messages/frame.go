package messages

import (
	"slices"

	"slue/internal/estimate"
	"slue/internal/ground/wire"
	"slue/uncertainty"
)

// A Message has its topic.
type Message struct {
	Topic string
	Body  any
}

// Ellipsoids are the messages that a frame's answers go out in first. There must be an answer.
func Ellipsoids(answers []estimate.Answer) (out []Message) {
	var array wire.PoseEllipsoidArray
	for _, a := range answers {
		ellipsoid := Ellipsoid(&a)
		out = append(out, Message{TopicEllipsoid, ellipsoid})
		array.Header = ellipsoid.Header
		array.Ellipsoids = append(array.Ellipsoids, ellipsoid)
		array.Instances = append(array.Instances, uint32(a.Observation.Instance))
	}
	return append(out, Message{TopicEllipsoids, array})
}

// Objects are those of one node or replay.
type Objects []*Object

// Others are the rest of a frame's messages, but for the overlay. One goroutine may call it, with frames in their order.
func (all Objects) Others(answers []estimate.Answer) (out []Message) {
	header := answers[0].Placed().Header
	var links wire.TFMessage
	var markers wire.MarkerArray
	detections := wire.Detection3DArray{Header: header}
	for _, o := range all {
		own := slices.DeleteFunc(slices.Clone(answers), func(a estimate.Answer) bool { return a.Observation.Object != o.Object })
		markers.Markers = append(markers.Markers, o.frameMarkers(header, own)...)
		if len(o.NamedPoints) > 0 {
			for _, a := range own {
				out = append(out, Message{TopicPoints, Points(&a)})
			}
		}

		if next, ok := nextView(own); ok {
			out = append(out, Message{o.NextViewTopic(), wire.PoseStamped{Header: header, Pose: wire.PoseOf(next.Camera)}})
		}

		bounded := slices.DeleteFunc(own, func(a estimate.Answer) bool { return a.Status != uncertainty.OK || o.PromisedOnly && a.Doubts != nil })
		if len(bounded) > 0 {
			out = append(out, Message{o.PoseTopic, Pose(&bounded[0])})
		}
		for _, a := range bounded {
			detections.Detections = append(detections.Detections, o.Detection(&a))
			if link, ok := o.Transform(&a); ok {
				links.Transforms = append(links.Transforms, link)
			}
		}
	}
	if links.Transforms != nil {
		out = append(out, Message{TopicTF, links})
	}
	return append(out, Message{TopicDetections, detections}, Message{TopicMarkers, markers})
}

// nextView is for the first instance that has one.
func nextView(answers []estimate.Answer) (estimate.NextView, bool) {
	for i := range answers {
		if next, ok := answers[i].NextView(); ok {
			return next, true
		}
	}
	return estimate.NextView{}, false
}

// frameMarkers draws the object's answers, and deletes the markers of each instance that has just gone.
func (o *Object) frameMarkers(header wire.Header, answers []estimate.Answer) (markers []wire.Marker) {
	var present []int
	for _, a := range answers {
		present = append(present, a.Observation.Instance)
		markers = append(markers, o.Markers(&a)...)
		markers = append(markers, o.pointMarkers(header, a.Observation.Instance, a.NamedPoints(), colourOf(&a))...)
	}
	for _, instance := range o.marked {
		if !slices.Contains(present, instance) {
			markers = append(markers, deleted(o.blankMarkers(header, instance))...)
			markers = append(markers, o.pointMarkers(header, instance, nil, boundColour)...)
		}
	}
	o.marked = present
	return markers
}
