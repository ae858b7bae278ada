package learn

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"slue/camera"
	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/calibration/gather"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/object/mesh"
	"slue/internal/recording"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func says(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%v, want %q", err, want)
	}
}

func program(t *testing.T, script string) string {
	path := filepath.Join(t.TempDir(), "learn")
	must(t, os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700))
	return path
}

const standIn = `cd "$1" && mkdir learnt && echo finder >learnt/finder.onnx && echo refiner >learnt/refiner.onnx`

func toy(t *testing.T) *object.Object {
	o := estimatetest.Toy()
	o.Finder, o.Refiner = &object.Network{}, &object.Network{}
	o.Mesh, o.MeshFile = &mesh.Mesh{Vertices: o.Keypoints}, program(t, "")
	return o
}

// A walk goes once round the toy, which stands at the world's origin. Its images have their number in the first pixel.
type walk []recording.Frame

func newWalk(frames int) (w walk) {
	lens, _ := camera.New(camera.Info{K: [9]float64{40, 0, 16, 0, 40, 12, 0, 0, 1}}, false)
	for i := range frames {
		image := picture.Black(32, 24)
		image.RGB[0], image.RGB[1] = byte(i), byte(i>>8)
		f := recording.Frame{ID: fmt.Sprint(i), Capture: estimatetest.Capture(lens, time.Duration(i)*time.Second/30)}
		f.Decode = func() (picture.Image, error) { return image, nil }
		turn := geom.Exp(geom.Vec{0, 0, 2 * math.Pi * float64(i) / float64(frames)})
		f.Truths = []geom.Pose{{R: geom.Mul(geom.Exp(geom.Vec{2.1, 0, 0}), turn), T: geom.Vec{0, 0, 0.6}}}
		w = append(w, f)
	}
	return w
}

// estimator sees the walk's poses as they are when it is made, to a fiftieth of a pixel.
func (w walk) estimator(t *testing.T, o *object.Object) *estimate.Estimator {
	truths := slices.Clone(w)
	return estimatetest.Estimator(t, estimate.KeypointsModel(o), func(shot *cues.Shot) network.Detection {
		i := int(shot.Image.RGB[0]) + int(shot.Image.RGB[1])<<8
		d := estimatetest.Detection(posetest.Rand(uint64(i)), o, shot.Camera, truths[i].Truths[0])
		for k, point := range o.Keypoints {
			at := geom.Project(shot.Camera.K, geom.Transform(truths[i].Truths[0], point))
			d.Pixels[k] = [2]float64{at[0] + (d.Pixels[k][0]-at[0])/50, at[1] + (d.Pixels[k][1]-at[1])/50}
		}
		return d
	})
}

func (w walk) gathered(t *testing.T, o *object.Object, every int) []calibration.Labelled {
	t.Helper()
	frames, err := gather.Labelled(t.Context(), w.estimator(t, o), recording.Listed(w), gather.Selection{Every: every})
	must(t, err)
	return frames
}

func (w walk) teach(t *testing.T, o *object.Object, every int, script string) (*Plan, *Work, *object.Object, error) {
	t.Helper()
	plan, err := NewPlan(w.gathered(t, o, every), 0.1)
	must(t, err)
	work, err := OpenWork(t.TempDir())
	must(t, err)
	t.Cleanup(func() { must(t, work.Close()) })
	taught, err := work.Teach(t.Context(), Trainer(program(t, script)), o, plan, recording.Listed(w), 7)
	return plan, work, taught, err
}

func TestNoLaterRunSeesAFrameThatTaughtOrItsNeighbours(t *testing.T) {
	o, w := toy(t), newWalk(200)
	plan, work, taught, err := w.teach(t, o, 2, standIn)
	must(t, err)
	if string(taught.Finder.Weights) != "finder\n" || string(taught.Refiner.Weights) != "refiner\n" || o.Learnt != nil {
		t.Errorf("the weights are %q and %q", taught.Finder.Weights, taught.Refiner.Weights)
	}
	var l lesson
	text, _ := os.ReadFile(work.path("lesson.json"))
	must(t, json.Unmarshal(text, &l))
	if len(l.Frames) != len(plan.lessons) || len(l.Frames) < 20 || l.Images != 7 {
		t.Fatalf("%d frames and %d images: %s", len(l.Frames), l.Images, plan)
	}

	// This run also sees the frames between those that were divided. The digests alone must know them.
	taught.Learnt.Views = nil
	later := map[string]bool{}
	for _, f := range w.gathered(t, taught, 1) {
		later[f.ID] = true
	}
	for _, frame := range l.Frames {
		encoded, _ := os.ReadFile(work.path(frame.Image))
		image, err := picture.Decompress("png", encoded)
		must(t, err)
		for number, step := int(image.RGB[0]), -2; step <= 2; step++ {
			if later[fmt.Sprint(number+step)] {
				t.Errorf("frame %d taught, and %d is scored", number, number+step)
			}
		}
	}
	for _, part := range []calibration.Part{calibration.Tuning, calibration.Calibrating, calibration.Testing} {
		for _, f := range plan.Of(w.gathered(t, o, 2), part) {
			if !later[f.ID] {
				t.Errorf("frame %s has a part, and is left out", f.ID)
			}
		}
	}
}

func TestAViewThatComesAgainIsANeighbour(t *testing.T) {
	frames := calibrationtest.NewStudio(t).Record(5, 12)
	for i := range frames {
		frames[i].Look = slices.Repeat(calibration.Look{100}, 64)
	}
	frames[20].Truth = frames[3].Truth
	plan, err := NewPlan(frames, 0.1)
	must(t, err)
	if got := plan.Of(frames, calibration.Neighbour); len(got) != 1 || got[0].ID != frames[20].ID {
		t.Error(plan)
	}
	_, err = NewPlan(frames[:36], 0.1)
	says(t, err, "too few different views")
}

func TestOnlySlueLabelsLabelsAreMadeAgain(t *testing.T) {
	o, w := toy(t), newWalk(80)
	exact, estimator := slices.Clone(w), w.estimator(t, o)
	stretch := &recording.Stretch{Shared: 0.2, DetectorMM: 10, DetectorDegrees: 0.1}
	const fromElsewhere = 70
	for i, f := range exact {
		w[i].Truths = []geom.Pose{geom.Compose(f.Truths[0], geom.Pose{R: geom.Identity, T: geom.Vec{0.004, 0, 0}})}
		if i < fromElsewhere {
			w[i].Stood = &recording.Stood{Stretch: stretch, Camera: new(geom.Invert(f.Truths[0]))}
		}
	}
	plan, _, _, err := w.teach(t, o, 1, standIn)
	must(t, err)
	again, shared, err := plan.LabelAgain(t.Context(), estimator, recording.Listed(w))
	must(t, err)
	if shared < 2*stretch.Shared {
		t.Errorf("a far better detector shares only %g of its error with the labels that taught it", shared)
	}
	i := 0
	must(t, again.Each(func(f recording.Frame) error {
		spent, _ := plan.Spent(f.ID)
		off := geom.Norm(geom.Sub(f.Truths[0].T, exact[i].Truths[0].T))
		if anew := !spent && i < fromElsewhere; anew != (off < 0.001) || anew != (f.Labelling.Error > 0) {
			t.Errorf("frame %d is %.4f m off, with %+v", i, off, f.Labelling)
		}
		i++
		return nil
	}))
}

func TestALabelGoesThroughTheLens(t *testing.T) {
	o := toy(t)
	lens, err := camera.New(camera.Info{K: [9]float64{400, 0, 320, 0, 400, 240, 0, 0, 1}, Model: "plumb_bob", D: []float64{-0.2, 0, 0, 0}}, false)
	must(t, err)
	s, ok := sightingOf(o, lens, geom.Pose{R: geom.Identity, T: geom.Vec{0.3, 0.1, 1}})
	if !ok {
		t.Fatal("no sighting")
	}
	x, y := s.Across[3], s.Down[5]
	bent := 400 * (1 - 0.2*(x*x+y*y))
	if got := s.Pixels[3*tableSide+5]; math.Hypot(got[0]-320-bent*x, got[1]-240-bent*y) > 1e-6 {
		t.Errorf("(%g, %g) is at %v", x, y, got)
	}
	if _, ok := sightingOf(o, lens, geom.Pose{R: geom.Identity}); ok {
		t.Error("an object round the camera has a sighting")
	}
}

func TestNewWeightsMustGiveMoreBoundsOrSmallerOnes(t *testing.T) {
	was := calibration.Yield{Bounded: 0.6, Distance: 0.1, Angle: 0.2}
	for now, want := range map[calibration.Yield]bool{
		was: false, {}: false,
		{Bounded: 0.98, Distance: 0.12, Angle: 0.2}:  true,
		{Bounded: 0.98, Distance: 0.3, Angle: 0.4}:   false,
		{Bounded: 0.58, Distance: 0.05, Angle: 0.15}: true,
		{Bounded: 0.4, Distance: 0.01, Angle: 0.01}:  false,
		{Bounded: 0.6, Distance: 0.07, Angle: 0.4}:   false,
	} {
		if better(now, was) != want {
			t.Errorf("%v beside %v: want %t", now, was, want)
		}
	}

	good := calibrationtest.NewStudio(t).Record(1, 12)
	cautious := slices.Clone(good)
	for i := range cautious {
		cautious[i].Labelling.Error = 0.5
	}
	for name, worse := range map[string][]calibration.Labelled{"biased": calibrationtest.Mislabelled(good, 0.01), "unsure labels": cautious, "untuned": nil} {
		gains, why := Choose(t.Context(), worse, good, 0.01)
		if loses, _ := Choose(t.Context(), good, worse, 0.01); !gains || loses {
			t.Errorf("%s: %s", name, why)
		}
	}
}

func TestWhatIsMissingIsNamedBeforeAnyWork(t *testing.T) {
	t.Setenv(trainerVariable, "")
	_, err := FindTrainer(t.Context())
	says(t, err, "train/run --install")
	t.Setenv(trainerVariable, program(t, `echo "$1: fetch PyTorch" >&2; exit 1`))
	_, err = FindTrainer(t.Context())
	says(t, err, "--check: fetch PyTorch")

	for folder, want := range map[string]string{"earlier/1": "finder.onnx is another kind", "earlier/2": "--only mesh"} {
		o, err := object.Load("../../../models/racecar/" + folder)
		must(t, err)
		says(t, Check(o), want)
		if folder == "earlier/2" {
			o.Refiner.Weights = o.Finder.Weights
			says(t, Check(o), "refiner.onnx is another kind")
		}
	}
}

func TestTheWorkFolderOutlivesAFailureAndIsOneRunsOwn(t *testing.T) {
	o := toy(t)
	_, work, _, err := newWalk(80).teach(t, o, 1, `touch "$1/checkpoint"; exit 3`)
	says(t, err, "the same command goes on")
	folder := filepath.Dir(work.folder)
	_, err = OpenWork(folder)
	says(t, err, "another run")
	_, err = os.Stat(work.path("checkpoint"))
	must(t, err)

	must(t, os.Remove(work.path(lockFile)))
	_, err = OpenWork(folder)
	says(t, err, "not a folder that SLUE wrote")
}
