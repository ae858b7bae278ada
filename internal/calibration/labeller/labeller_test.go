package labeller

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"slue/camera"
	"slue/internal/capture"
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

// The detector is turned by a steady angle in the first few frames of a walk.
const frames, turnedFrames = 60, 12

var stood = geom.Pose{R: geom.Exp(geom.Vec{0, 0, 0.9}), T: geom.Vec{0.02, -0.01, 0}}

// world is the fixed frame's pose in a frame's camera, which goes round it.
func world(frame int) geom.Pose {
	return geom.Pose{R: geom.Mul(geom.Exp(geom.Vec{2.1, 0, 0}), geom.Exp(geom.Vec{0, 0, 2 * math.Pi * float64(frame) / frames})), T: geom.Vec{0, 0, 0.6}}
}

// A walk's images have their number in the first pixel.
type walk struct{ lens *camera.Camera }

func (w walk) Each(visit func(recording.Frame) error) error {
	for i := range frames {
		decode := func() (picture.Image, error) {
			image := picture.Black(320, 240)
			image.RGB[0] = byte(i)
			return image, nil
		}
		fixed := capture.Fixed{Name: "odom", Camera: new(geom.Invert(world(i)))}
		if err := visit(recording.Frame{ID: fmt.Sprint(i), Capture: capture.Capture{Camera: w.lens, Decode: decode, Fixed: fixed}}); err != nil {
			return err
		}
	}
	return nil
}

func (walk) Len() int     { return frames }
func (walk) Close() error { return nil }

type blankSheet struct{}

func (blankSheet) Add(picture.Image, *camera.Camera, geom.Pose, string) error { return nil }
func (blankSheet) Len() int                                                   { return tiles }
func (blankSheet) Picture() picture.Image                                     { return picture.Black(8, 8) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// labelled labels a walk, and reads the scene back.
func labelled(t *testing.T, o *object.Object, still bool, angle float64) (scene []recording.Frame) {
	t.Helper()
	lens, err := camera.New(camera.Info{K: [9]float64{400, 0, 160, 0, 400, 120, 0, 0, 1}}, false)
	must(t, err)
	estimator := estimatetest.Estimator(t, estimate.KeypointsModel(o), func(shot *cues.Shot) network.Detection {
		frame, seen := shot.Image.RGB[0], stood
		if frame < turnedFrames {
			seen.R = geom.Mul(seen.R, geom.Exp(geom.Vec{0, 0, angle}))
		}
		return estimatetest.Detection(posetest.Rand(uint64(frame)), o, lens, geom.Compose(world(int(frame)), seen))
	})
	path := filepath.Join(t.TempDir(), "scene")
	writer, err := recording.CreateScene(path, o)
	must(t, err)
	job := Job{Object: o, Estimator: estimator, Source: walk{lens}, Still: still, Scene: writer, Sheet: blankSheet{}}
	_, _, err = job.Run(t.Context())
	must(t, err)

	inWorld := capture.Target{Frame: "world"}
	if _, err := recording.Open(recording.Options{Object: o, Labelled: true, Target: inWorld}, path); err == nil {
		t.Error("the labels may vouch for the camera poses that they came from")
	}
	scene = read(t, path, recording.Options{Object: o, Labelled: true})
	for i, f := range read(t, path, recording.Options{Target: inWorld}) {
		scene[i].Fixed = f.Fixed
	}
	return scene
}

func read(t *testing.T, path string, options recording.Options) (scene []recording.Frame) {
	t.Helper()
	source, err := recording.Open(options, path)
	must(t, err)
	must(t, source.Each(func(f recording.Frame) error {
		scene = append(scene, f)
		return f.Fault
	}))
	return scene
}

func TestAStillObjectHasItsOnePoseInTheWorldOfEveryFrame(t *testing.T) {
	scene := labelled(t, estimatetest.Toy(), true, 0.6)
	if l := scene[0].Labelling; len(scene) != frames || l.Moves != nil || l.Unsure != 0 {
		t.Fatalf("%d frames, and %+v", len(scene), l)
	}
	for _, f := range scene {
		e := geom.Offset(stood, f.Fixed.Place(f.Truths[0]))
		if geom.Norm(geom.Vec(e[:3])) > 0.002 || geom.Norm(geom.Vec(e[3:])) > 0.02 {
			t.Errorf("frame %s is off by %.3f", f.ID, e)
		}
	}
}

func TestTheSceneRecordsAMove(t *testing.T) {
	l := labelled(t, estimatetest.Toy(), false, 0.6)[0].Labelling
	if len(l.Moves) != 1 || l.Moves[0] != [2]int{0, l.Unsure - 1} || l.Unsure < turnedFrames || l.Unsure > turnedFrames+3 || l.Passed != frames {
		t.Errorf("%+v", l)
	}
}

func TestAnotherEquivalentIsNoMove(t *testing.T) {
	o := estimatetest.Toy()
	var err error
	o.Symmetries, err = symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}, Turns: new(2)}}, 1)
	must(t, err)
	o.BoxCentre = geom.Vec{0.02, 0.01, 0}
	if scene := labelled(t, o, false, math.Pi); len(scene) != frames || scene[0].Labelling.Moves != nil {
		t.Errorf("%d frames, and %+v", len(scene), scene[0].Labelling)
	}
}

func TestASceneIsLabelledAgainFromItsOwnCameraPoses(t *testing.T) {
	o := estimatetest.Toy()
	scene := labelled(t, o, true, 0)
	shifted := geom.Pose{R: stood.R, T: geom.Add(stood.T, geom.Vec{0.01, 0, 0})}
	for _, sees := range []bool{true, false} {
		estimator := estimatetest.Estimator(t, estimate.KeypointsModel(o), func(shot *cues.Shot) network.Detection {
			frame := shot.Image.RGB[0]
			d := estimatetest.Detection(posetest.Rand(uint64(frame)), o, shot.Camera, geom.Compose(world(int(frame)), shifted))
			if !sees {
				clear(d.Confidences)
			}
			return d
		})
		again, err := Again(t.Context(), estimator, scene)
		must(t, err)
		want := map[bool]geom.Pose{true: shifted, false: stood}[sees]
		for i, f := range again.Frames {
			if off := geom.Norm(geom.Sub(f.Truths[0].T, geom.Compose(world(i), want).T)); off > 0.002 || sees != (again.Refusal == "") {
				t.Fatalf("frame %d is %.4f m off (%s)", i, off, again.Refusal)
			}
		}
	}
}
