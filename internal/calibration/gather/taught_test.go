package gather

import (
	"slices"
	"testing"

	"slue/internal/calibration"
	"slue/internal/estimate/estimatetest"
	"slue/internal/object"
)

// taughtBy is the toy, with weights that these frames taught.
func taughtBy(frames []calibration.Labelled) *object.Object {
	o := estimatetest.Toy()
	o.Learnt = &object.Learnt{SharedError: 0.5}
	for _, f := range frames {
		view, _ := f.View()
		o.Learnt.Images = append(o.Learnt.Images, f.Image)
		o.Learnt.Views = append(o.Learnt.Views, view)
	}
	slices.Sort(o.Learnt.Images)
	return o
}

func TestFramesThatTaughtAreLeftOutEvenOfAnotherFile(t *testing.T) {
	all := Selection{Every: 1}
	_, first := counted(t, estimatetest.Toy(), filmed(shoot{name: "a", to: 10, turn: video}), all)
	o := taughtBy(first)
	// Frames 10 and 11 are within 3° of the last that taught.
	for name, c := range map[string]struct {
		shoot
		want int
	}{
		"the same file":    {shoot{}, 18},
		"compressed again": {shoot{light: 1, grain: 9}, 18},
		"in another light": {shoot{light: 20}, 30},
	} {
		c.name, c.to, c.turn = "a", 30, video
		_, frames := counted(t, o, filmed(c.shoot), all)
		if len(frames) != c.want {
			t.Errorf("%s: %d frames are left", name, len(frames))
		}
	}
	o.Learnt.Views = nil
	if _, frames := counted(t, o, filmed(shoot{name: "a", to: 30, turn: video}), all); len(frames) != 20 {
		t.Errorf("by their digests, %d frames are left", len(frames))
	}
}

func TestFramesThatTaughtBreakAFlight(t *testing.T) {
	film := filmed(shoot{name: "a", to: 12, turn: stills, stamped: true})
	_, frames := counted(t, estimatetest.Toy(), film, Selection{Every: 1})
	o := taughtBy(frames[4:7])
	_, frames = counted(t, o, film, Selection{Every: 1})
	var indices []int
	for _, f := range frames {
		for _, m := range f.Moments {
			indices = append(indices, m.Index)
		}
	}
	if !slices.Equal(indices, []int{0, 1, 2, 3, 7, 8, 9, 10, 11}) {
		t.Errorf("the moments are %v", indices)
	}
}

func TestLabelsOfSlueLabelShareWhatTheWeightsTookOver(t *testing.T) {
	film := filmed(shoot{name: "a", to: 3, turn: stills})
	film[1].Labelling.Error = 0.1
	film[2].Labelling.Error = 0.6
	_, frames := counted(t, taughtBy(nil), film, Selection{Every: 1})
	for i, want := range []float64{0, 0.5, 0.6} {
		if got := frames[i].Labelling.Error; got != want {
			t.Errorf("frame %d has %g", i, got)
		}
	}
}
