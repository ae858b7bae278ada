package messages

import (
	"slices"
	"time"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
	"slue/internal/show/overlay"
)

// A state's bound is drawn for its own time and for these later ones. Its arrow reaches as far as the last.
var drawnAhead = [...]time.Duration{250 * time.Millisecond, 500 * time.Millisecond}

// StateMarkers draws the states at a stamp, and deletes the markers of each instance that has just gone. One goroutine
// may call it.
func (all Objects) StateMarkers(statesAt func(time.Duration) []estimate.State, stamp time.Duration) (array wire.MarkerArray) {
	now := statesAt(stamp)
	var later [len(drawnAhead)][]estimate.State
	for i, ahead := range drawnAhead {
		later[i] = statesAt(stamp + ahead)
	}
	for _, o := range all {
		var present []int
		for _, s := range o.current(now) {
			present = append(present, s.Instance)
			array.Markers = append(array.Markers, o.stateMarkers(&s, later)...)
		}
		for _, instance := range o.stateMarked {
			if !slices.Contains(present, instance) {
				array.Markers = append(array.Markers, deleted(o.blankStateMarkers(now[0].Header, instance))...)
				array.Markers = append(array.Markers, o.pointMarkers(now[0].Header, instance, nil, boundColour)...)
			}
		}
		o.stateMarked = present
	}
	return array
}

// blankStateMarkers are a label, an arrow, the bound, and the later bounds.
func (o *Object) blankStateMarkers(header wire.Header, instance int) []wire.Marker {
	markers := []wire.Marker{o.blankMarker(header, "state_label", instance, 0, markerText), o.blankMarker(header, "velocity", instance, 0, markerArrow)}
	for id := range 1 + len(drawnAhead) {
		markers = append(markers, o.blankMarker(header, "state", instance, id, markerSphere))
	}
	return markers
}

func (o *Object) stateMarkers(s *estimate.State, later [len(drawnAhead)][]estimate.State) []wire.Marker {
	markers := o.blankStateMarkers(s.Header, s.Instance)
	label, arrow, bound, laterBounds := &markers[0], &markers[1], &markers[2], markers[3:]
	size := geom.Norm(o.BoxSize)
	tip := geom.Add(s.Centre.T, geom.Scale(drawnAhead[len(drawnAhead)-1].Seconds(), s.Velocity))
	write(label, tf.Numbered(o.Name, s.Instance)+"\n"+overlay.StateCaption(s), tip, size/12)
	drawArrow(arrow, s.Centre.T, tip, size/50)
	drawShape(bound, s.Centre.T, s.Translation, stateColour(s))
	for i, states := range later {
		states = slices.DeleteFunc(o.current(states), func(other estimate.State) bool { return other.Instance != s.Instance })
		if len(states) == 0 {
			laterBounds[i].Action = markerDelete
			continue
		}
		drawShape(&laterBounds[i], states[0].Centre.T, states[0].Translation, stateColour(&states[0]))
		laterBounds[i].Color.A /= float32(3 * (i + 1))
	}
	return append(markers, o.pointMarkers(s.Header, s.Instance, s.NamedPoints(), stateColour(s))...)
}

func stateColour(s *estimate.State) wire.ColorRGBA {
	if s.Probability == 0 {
		return doubtColour
	}
	return boundColour
}

// drawArrow deletes one that is no longer than it is thick, since that has no direction to show.
func drawArrow(arrow *wire.Marker, from, to geom.Vec, thickness float64) {
	length := geom.Norm(geom.Sub(to, from))
	if length <= thickness {
		arrow.Action = markerDelete
		return
	}
	arrow.Points = []wire.Point{wire.PointOf(from), wire.PointOf(to)}
	arrow.Scale = wire.Vector3{X: thickness, Y: 2 * thickness, Z: min(4*thickness, length/2)}
}
