package gather

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/symmetry"
	"slue/internal/recording"
)

type source []recording.Frame

func (s source) Len() int   { return len(s) }
func (source) Close() error { return nil }

func (s source) Each(visit func(recording.Frame) error) error {
	for _, f := range s {
		if err := visit(f); err != nil {
			return err
		}
	}
	return nil
}

// A shoot is the frames from one number up to another, of a film in which the object turns.
type shoot struct {
	name     string
	from, to int
	turn     float64
	// light is added to every pixel, and grain to one, as compression might.
	light, grain byte
	// stamped keeps the film's own stamps. Otherwise they start at one second.
	stamped bool
}

const (
	video  = 0.02
	stills = 0.4
)

func filmed(shoots ...shoot) (frames source) {
	lens, _ := camera.New(camera.Info{K: [9]float64{40, 0, 16, 0, 40, 12, 0, 0, 1}}, false)
	for _, s := range shoots {
		for n := s.from; n < s.to; n++ {
			since := n - s.from
			if s.stamped {
				since = n
			}
			angle := s.turn * float64(n)
			f := recording.Frame{ID: fmt.Sprintf("%s/%d", s.name, len(frames)), Capture: estimatetest.Capture(lens, time.Second+time.Duration(since)*time.Second/30)}
			f.Truths = []geom.Pose{{R: geom.Exp(geom.Vec{0, angle, 0}), T: geom.Vec{0, 0, 1 + angle/10}}}
			image := picture.Black(32, 24)
			for i := range image.RGB {
				image.RGB[i] = s.light + byte(80+60*math.Sin(angle+float64(i%96)/10))
			}
			image.RGB[0], image.RGB[1], image.RGB[2] = byte(n), byte(n>>8), s.grain
			f.Decode = func() (picture.Image, error) { return image, nil }
			frames = append(frames, f)
		}
	}
	return frames
}

// counted gives the number of frames in each recording.
func counted(t *testing.T, o *object.Object, frames source, s Selection) (counts map[string]int, all []calibration.Labelled) {
	t.Helper()
	nothing := network.Detection{Zoom: 1, Pixels: make([][2]float64, len(o.Keypoints)), Confidences: make([]float64, len(o.Keypoints))}
	estimator := estimatetest.Estimator(t, estimate.KeypointsModel(o), func(*cues.Shot) network.Detection { return nothing })
	all, err := Labelled(t.Context(), estimator, frames, s)
	if err != nil {
		t.Fatal(err)
	}
	counts = map[string]int{}
	for _, f := range all {
		counts[f.Recording()]++
	}
	return counts, all
}

func TestCopiesCountOnceAndPiecesAreOneRecording(t *testing.T) {
	photos, film := shoot{name: "a", to: 14, turn: stills}, shoot{name: "a", to: 20, turn: video, stamped: true}
	for name, c := range map[string]struct {
		shoots []shoot
		every  int
		want   map[string]int
	}{
		"exact copies":              {[]shoot{photos, {name: "b", to: 14, turn: stills}, {name: "c", to: 14, turn: stills}}, 1, map[string]int{"a": 14}},
		"compressed copies":         {[]shoot{photos, {name: "b", to: 14, turn: stills, light: 1, grain: 9}}, 1, map[string]int{"a": 14}},
		"copies in one folder":      {[]shoot{photos, photos, {name: "a", to: 14, turn: stills, grain: 9}}, 1, map[string]int{"a": 14}},
		"a copy that is thinned":    {[]shoot{film, {name: "b", to: 20, turn: video, grain: 9}}, 3, map[string]int{"a": 7}},
		"a video that is repeated":  {[]shoot{film, {name: "a", to: 20, turn: video, grain: 9}}, 1, map[string]int{"a": 20}},
		"pieces that overlap":       {[]shoot{film, {name: "b", from: 10, to: 30, turn: video}}, 1, map[string]int{"a": 30}},
		"one path in another light": {[]shoot{film, {name: "b", to: 20, turn: video, light: 4}}, 1, map[string]int{"a": 20, "b": 20}},
		"a pause":                   {[]shoot{{name: "a", to: 20}}, 1, map[string]int{"a": 20}},
		"a frozen image":            {slices.Repeat([]shoot{{name: "a", to: 1}}, 20), 1, map[string]int{"a": 1}},
		"pieces by pose":            {[]shoot{{name: "b", from: 20, to: 40, turn: video}, film}, 1, map[string]int{"b": 40}},
		"pieces by stamps":          {[]shoot{film, {name: "b", from: 35, to: 55, turn: video, stamped: true}}, 1, map[string]int{"a": 40}},
		"a later film":              {[]shoot{film, {name: "b", from: 90, to: 110, turn: video, stamped: true}}, 1, map[string]int{"a": 20, "b": 20}},
		"going on in another light": {[]shoot{film, {name: "b", from: 20, to: 40, turn: video, light: 20}}, 1, map[string]int{"a": 20, "b": 20}},
	} {
		if got, _ := counted(t, estimatetest.Toy(), filmed(c.shoots...), Selection{Every: c.every}); !maps.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestABlankFrameJoinsNoRecordings(t *testing.T) {
	frames := filmed(shoot{name: "a", to: 5, turn: stills}, shoot{name: "b", from: 5, to: 10, turn: stills})
	for _, i := range []int{2, 7} {
		frames[i].Decode = func() (picture.Image, error) { return picture.Black(32, 24), nil }
	}
	if got, _ := counted(t, estimatetest.Toy(), frames, Selection{Every: 1}); got["a"] != 5 || got["b"] != 5 {
		t.Error(got)
	}
}

func TestALongVideoIsThinnedAndAShortOneBesideItIsNot(t *testing.T) {
	posetest.SkipIfShort(t)
	frames := filmed(shoot{name: "a", to: 40, turn: video, light: 40}, shoot{name: "long", to: 7000, turn: video}, shoot{name: "b", to: 40, turn: video, light: 80})
	got, all := counted(t, estimatetest.Toy(), frames, Selection{Every: 1, Video: true})
	if want := map[string]int{"a": 40, "long": 1750, "b": 40}; !maps.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
	if long := calibration.Flights(all)[1]; len(long) != 1 || len(long[0]) != 7000 {
		t.Errorf("the long flight has %d stretches, and %d moments in the first", len(long), len(long[0]))
	}
}

func TestAFrameThatIsSkippedEndsAStretch(t *testing.T) {
	frames := filmed(shoot{name: "a", to: 20, turn: video})
	frames[8].Truths = nil
	_, all := counted(t, estimatetest.Toy(), frames, Selection{Every: 1})
	if flight := calibration.Flights(all)[0]; len(flight) != 2 || len(flight[0]) != 8 {
		t.Errorf("there are %d stretches, and %d moments in the first", len(flight), len(flight[0]))
	}
}

func TestAVideoIsKnownWhateverItsEquivalentsAndItsStep(t *testing.T) {
	o := estimatetest.Toy()
	o.Symmetries, _ = symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}, Turns: new(2)}}, 1)
	for turn, want := range map[float64]bool{video: true, stills: false} {
		frames := filmed(shoot{name: "a", to: 60, turn: turn})
		for i := 0; i < len(frames); i += 2 {
			frames[i].Truths[0].R = geom.Mul(frames[i].Truths[0].R, geom.Exp(geom.Vec{0, 0, math.Pi}))
		}
		if _, all := counted(t, o, frames, Selection{Every: 15}); (VideoFrames(t.Context(), o, frames) > 0) != want || all[0].Video != want {
			t.Errorf("a turn of %g: want %v", turn, want)
		}
	}
}

func TestTheScenesOfASplitAreNotJoinedByTheirMadeUpStamps(t *testing.T) {
	frames := filmed(shoot{name: "a", to: 20, turn: stills, stamped: true}, shoot{name: "b", from: 20, to: 40, turn: stills, stamped: true})
	for i := range frames {
		frames[i].Unstamped = true
	}
	if got, _ := counted(t, estimatetest.Toy(), frames, Selection{Every: 1}); len(got) != 2 {
		t.Error(got)
	}
}
