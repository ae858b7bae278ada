package overlay

import (
	"testing"

	"slue/camera"
	"slue/internal/cues"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
)

type twoMarks struct{}

func (twoMarks) Cue() string { return "two" }

func (twoMarks) Marks() []cues.Mark {
	return []cues.Mark{{At: geom.Vec{0.2, 0, 1}, Counts: true}, {At: geom.Vec{-0.2, 0.1, 1}}}
}

func TestMarksAreDrawnWhereThePinholeSeesThem(t *testing.T) {
	lens, _ := camera.New(camera.Info{K: geom.Mat{100, 0, 50, 0, 100, 50, 0, 0, 1}}, false)
	lens.Origin = geom.Vec{0.1, 0, 0}
	answer := &estimate.Answer{Observation: &estimate.Observation{Camera: lens, Terms: []cues.Term{twoMarks{}}}}
	drawn, err := Draw(picture.Black(100, 100), answer, nil)
	if err != nil {
		t.Fatal(err)
	}
	counted, hidden := drawn.RGB[3*(50*100+70):][:3], drawn.RGB[3*(60*100+30):][:3]
	if counted[0] < 200 || counted[2] > 100 || hidden[0] < 120 || hidden[0] != hidden[2] {
		t.Errorf("the mark that counts is %v, and the hidden one %v", counted, hidden)
	}
}
