package lines

import (
	"encoding/json"
	"slices"
	"time"

	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// State is a line's instance at some time. If that is not known, it has a Reason and nothing of its bounds.
type State struct {
	Stamp json.Number `json:"stamp"`
	*Bounds
	Probability float64 `json:"probability"`
	Reason      string  `json:"reason,omitempty"`
}

// Bounds are those of a state that is known.
type Bounds struct {
	R             geom.Mat         `json:"R"`
	T             geom.Vec         `json:"t"`
	Shape         [36]float64      `json:"shape"`
	Translation   geom.Mat         `json:"translation"`
	Rotation      geom.Mat         `json:"rotation"`
	MaxAngle      float64          `json:"max_angle"`
	Velocity      geom.Vec         `json:"velocity"`
	VelocityShape geom.Mat         `json:"velocity_shape"`
	Points        map[string]Point `json:"points,omitempty"`
	Age           float64          `json:"age"`
	Window        float64          `json:"window,omitempty"`
	Doubt         string           `json:"doubt,omitempty"`
}

func unknownState(stamp time.Duration, reason string) *State {
	return &State{Stamp: seconds(stamp), Reason: reason}
}

func fromState(s *estimate.State) *State {
	stamp := s.Header.Stamp.SinceEpoch()
	if s.Status != motion.Known {
		return unknownState(stamp, s.Reason)
	}
	return &State{Stamp: seconds(stamp), Probability: s.Probability, Bounds: &Bounds{
		R: s.Centre.R, T: s.Centre.T, Shape: s.Shape, Translation: s.Translation, Rotation: s.Rotation, MaxAngle: s.MaxAngle,
		Velocity: s.Velocity, VelocityShape: s.VelocityShape, Points: byName(s.NamedPoints()), Age: s.Age.Seconds(),
		Window: s.Window, Doubt: s.Reason,
	}}
}

// FromFrame gives a line for each of a frame's answers. If there are states, each line has its instance's, and after an
// object's lines comes one for each of its other instances that is known.
func FromFrame(id string, answers []estimate.Answer, states []estimate.State) (lines []Output) {
	for len(answers) > 0 {
		object := answers[0].Observation.Object
		count := slices.IndexFunc(answers, func(a estimate.Answer) bool { return a.Observation.Object != object })
		if count < 0 {
			count = len(answers)
		}
		own := slices.DeleteFunc(slices.Clone(states), func(s estimate.State) bool { return s.Object != object })
		lines = append(lines, fromObject(id, answers[:count], own)...)
		answers = answers[count:]
	}
	return lines
}

func fromObject(id string, answers []estimate.Answer, states []estimate.State) (lines []Output) {
	for _, a := range answers {
		lines = append(lines, FromAnswer(id, &a))
	}
	if len(states) == 0 {
		return lines
	}
	first := &lines[0]
	foundAny := answers[0].Observation.Status == uncertainty.OK
	if !foundAny {
		first.Instance = &states[0].Instance
	}
	for i := range lines {
		lines[i].State = unknownState(states[0].Header.Stamp.SinceEpoch(), "this instance has no state yet")
	}

	hidden := Output{ID: id, Object: first.Object, Status: first.Status, Reason: first.Reason, Frame: first.Frame, Stamp: first.Stamp}
	if foundAny {
		hidden.Status = uncertainty.TooFewKeypoints
		hidden.Reason = "this instance was not found"
	}
	for _, s := range states {
		if i := slices.IndexFunc(lines, func(line Output) bool { return *line.Instance == s.Instance }); i >= 0 {
			lines[i].State = fromState(&s)
		} else if s.Status == motion.Known {
			hidden.Instance = &s.Instance
			hidden.State = fromState(&s)
			lines = append(lines, hidden)
		}
	}
	return lines
}
