package estimate

import (
	"slices"

	"slue/internal/cues"
)

// makeRoomFor a camera is not safe for concurrent use, but captures that are under way may go on.
func (t *Tracker) makeRoomFor(slot int) {
	if slot > 0 && t.others[slot] == nil {
		t.others[slot] = &Tracker{Model: t.Model, AsFound: t.AsFound, seed: t.seed, gauges: t.gauges}
	}
}

// takes only the first camera's step, unless the model sums them.
func (t *Tracker) takes(steps []*step) []*step {
	if t.Joining.SumsCameras() {
		return steps
	}
	return steps[:1]
}

// of is the tracker of one camera.
func (t *Tracker) of(slot int) *Tracker {
	if slot == 0 {
		return t
	}
	return t.others[slot]
}

// A joiner is the memory that an object's cameras share. Each recording starts with none.
type joiner struct {
	recording string
	begun     bool
	rig       rig
	survey    Survey
}

// join is the last part of a capture's turn. It sums the cameras' settled observations, and then the earlier views.
func (t *Tracker) join(recording string, byCamera [][]Observation) []Observation {
	if t.Joining == nil {
		return byCamera[0]
	}
	j := &t.joiner
	opens := !j.begun || j.recording != recording
	if opens {
		*j = joiner{recording: recording, begun: true, survey: Survey{Joining: *t.Joining}}
	}
	found := j.rig.join(*t.Joining, byCamera)
	j.survey.Add(found)
	unusable := unusableAmong(byCamera)
	for i := range found {
		found[i].Opens = opens && i == 0
		found[i].Times = timesOf(byCamera)
		if found[i].Looked() {
			found[i].Lapses = slices.Concat(found[i].Lapses, unusable)
		}
	}
	return found
}

// unusableAmong says why some cameras count as absent.
func unusableAmong(byCamera [][]Observation) (lapses Lapses) {
	var names []string
	for _, own := range byCamera {
		name, why := own[0].CameraName(), own[0].Reason
		if own[0].Looked() && slices.Contains(names, name) {
			why = "an earlier camera has the same TF frame; give each its own"
		} else if own[0].Looked() {
			names = append(names, name)
			continue
		}
		lapses = append(lapses, &cues.Lapse{Cue: "the camera " + name, Kind: cues.NoInput, Why: why})
	}
	return lapses
}

func timesOf(byCamera [][]Observation) (sum Times) {
	for _, own := range byCamera {
		t := own[0].Times
		sum.Decode, sum.Detect, sum.Fit = sum.Decode+t.Decode, sum.Detect+t.Detect, sum.Fit+t.Fit
	}
	return sum
}
