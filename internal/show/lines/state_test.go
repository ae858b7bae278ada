package lines

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/wire"
	"slue/internal/object"
	"slue/uncertainty"
)

var car, cone = &object.Object{Name: "car"}, &object.Object{Name: "cone"}

func answerOf(o *object.Object, instance int, status uncertainty.Status) estimate.Answer {
	return estimate.Answer{Bound: uncertainty.Bound{Status: status}, Observation: &estimate.Observation{Object: o, Instance: instance, Status: status}}
}

// stateOf has its instance as its age, to tell it by.
func stateOf(o *object.Object, instance int, status motion.Status) estimate.State {
	s := motion.State{Status: status, Reason: "why", Instance: instance, Age: time.Duration(instance) * time.Second}
	return estimate.State{Object: o, Header: wire.Header{Stamp: wire.TimeOf(-time.Millisecond)}, State: s}
}

func TestEachKnownInstanceHasALineWithItsOwnState(t *testing.T) {
	const found, lost, known = uncertainty.OK, uncertainty.TooFewKeypoints, motion.Known
	for _, c := range []struct {
		answers []estimate.Answer
		states  []estimate.State
		want    string
	}{
		{[]estimate.Answer{answerOf(car, 1, found), answerOf(cone, 0, lost)}, nil, "car 1 ok; cone 0 too_few_keypoints"},
		{
			[]estimate.Answer{answerOf(car, 1, found), answerOf(car, 3, found), answerOf(cone, 0, lost)},
			[]estimate.State{stateOf(car, 0, known), stateOf(car, 1, known), stateOf(cone, 0, motion.Unseen)},
			"car 1 ok with 1; car 3 ok without; car 0 too_few_keypoints with 0; cone 0 too_few_keypoints without",
		},
		{
			[]estimate.Answer{answerOf(car, 0, uncertainty.Invalid)},
			[]estimate.State{stateOf(car, 1, known), stateOf(car, 2, known)},
			"car 1 invalid with 1; car 2 invalid with 2",
		},
	} {
		var got []string
		for _, line := range FromFrame("7", c.answers, c.states) {
			text := fmt.Sprint(line.Object, " ", *line.Instance, " ", line.Status)
			if line.State != nil && line.State.Bounds != nil {
				text += fmt.Sprint(" with ", line.State.Age)
			} else if line.State != nil {
				text += " without"
			}
			got = append(got, text)
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%q, want %s", got, c.want)
		}
	}
}

func TestAStatesKeys(t *testing.T) {
	for status, want := range map[motion.Status]string{
		motion.Known:  "R age doubt max_angle probability rotation shape stamp t translation velocity velocity_shape",
		motion.Unseen: "probability reason stamp",
	} {
		text, _ := json.Marshal(fromState(new(stateOf(car, 0, status))))
		var entries map[string]any
		if err := json.Unmarshal(text, &entries); err != nil || strings.Join(slices.Sorted(maps.Keys(entries)), " ") != want || entries["stamp"] != -0.001 {
			t.Errorf("%s, %v", text, err)
		}
	}
}

func TestAHiddenInstancesLineCanBePipedOn(t *testing.T) {
	hidden := FromFrame("7", []estimate.Answer{answerOf(car, 0, uncertainty.OK)}, []estimate.State{stateOf(car, 1, motion.Known)})[1]
	text, _ := json.Marshal(hidden)
	if again := (Solver{}).Answer(t.Context(), 1, text); again.Status != hidden.Status || again.Reason != hidden.Reason {
		t.Errorf("%+v", again)
	}
}
