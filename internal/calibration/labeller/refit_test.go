package labeller

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/calibration/still"
	"slue/internal/capture"
	"slue/internal/cues"
	"slue/internal/cues/keypoints/network"
	"slue/internal/cues/outline"
	"slue/internal/cues/outline/outlinetest"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/internal/recording"
)

// A drawn walk is of a lump, for the real edge network. Its detector is steadily 3 mm and 4° off.
type drawn struct {
	// blank leaves the lump out of the images.
	blank bool
	// stretch is how much too long the camera's moves are stated.
	stretch float64
}

// Every so many of a walk's frames are drawn.
const stride = 3

func lumpObject() *object.Object {
	o := estimatetest.Toy()
	o.Mesh, o.BoxSize, o.BoxCentre = outlinetest.Lump(), geom.Vec{0.14, 0.13, 0.14}, geom.Vec{0.02, 0, -0.01}
	return o
}

func closeLens(t *testing.T) *camera.Camera {
	t.Helper()
	lens, err := camera.New(camera.Info{K: [9]float64{560, 0, 160, 0, 560, 120, 0, 0, 1}}, false)
	must(t, err)
	return lens
}

// biasedEstimator has an outline that was tuned on labels in another frame than the mesh's.
func biasedEstimator(t *testing.T, o *object.Object) *estimate.Estimator {
	t.Helper()
	model := estimate.FolderModel(o)
	for _, cue := range model.Cues {
		if tuned, ok := cue.(*outline.Cue); ok {
			tuned.Offset.Shift = geom.Vec{0, 0.005, 0}
		}
	}
	biased := geom.Compose(stood, geom.Pose{R: geom.Exp(geom.Vec{radians(2.8), 0, radians(2.8)}), T: geom.Vec{0, 0, 0.003}})
	e := estimatetest.Estimator(t, model, func(shot *cues.Shot) network.Detection {
		frame := int(shot.Image.RGB[0])
		rng, seen := posetest.Rand(uint64(frame)), geom.Compose(world(frame), biased)
		seen = geom.Pose{R: geom.Mul(geom.Exp(geom.Scale(0.02, posetest.Gaussian(rng))), seen.R), T: geom.Scale(1+0.02*rng.NormFloat64(), seen.T)}
		found := estimatetest.Detection(rng, o, shot.Camera, seen)
		if frame%(4*stride) == 0 {
			clear(found.Confidences)
		}
		return found
	})
	t.Cleanup(func() { must(t, e.Close()) })
	return e
}

func (d drawn) label(t *testing.T, o *object.Object) []recording.Frame {
	t.Helper()
	posetest.SkipIfShort(t)
	lens := closeLens(t)
	var walk []recording.Frame
	for i := 0; i < frames; i += stride {
		image, place := outlinetest.Ground(posetest.Rand(uint64(i)), 320, 240), geom.Invert(world(i))
		place.T = geom.Scale(1+d.stretch, place.T)
		if i == 0 {
			// This camera has its back to the object.
			place.R = geom.Mul(place.R, geom.Exp(geom.Vec{0, 3, 0}))
		} else if !d.blank {
			outlinetest.Draw(image, lens, o.Mesh, geom.Compose(world(i), stood))
		}
		image.RGB[0] = byte(i)
		decode := func() (picture.Image, error) { return image, nil }
		walk = append(walk, recording.Frame{ID: fmt.Sprint(i), Capture: capture.Capture{Camera: lens, Decode: decode, Fixed: capture.Fixed{Name: "odom", Camera: &place}}})
	}
	path := filepath.Join(t.TempDir(), "scene")
	writer, err := recording.CreateScene(path, o)
	must(t, err)
	job := Job{Object: o, Estimator: biasedEstimator(t, o), Source: recording.Listed(walk), Still: true, Scene: writer, Sheet: blankSheet{}}
	_, _, err = job.Run(t.Context())
	must(t, err)
	return read(t, path, recording.Options{Object: o, Labelled: true})
}

// medianError is that of a drawn walk's labels, whose first frame has none.
func medianError(scene []recording.Frame) still.Size {
	var distances, angles []float64
	for i, f := range scene {
		e := geom.Offset(geom.Compose(world(stride*(i+1)), stood), f.Truths[0])
		distances, angles = append(distances, geom.Norm(geom.Vec(e[:3]))), append(angles, geom.Norm(geom.Vec(e[3:])))
	}
	return still.Size{Distance: geom.Median(distances), Angle: geom.Median(angles)}
}

func TestLabelsAreOfTheMeshWhateverTheKeypointsAndTheTuningSay(t *testing.T) {
	o := lumpObject()
	scene := drawn{}.label(t, o)
	off, stated := medianError(scene), scene[0].Stood.Stretch
	if 1000*off.Distance > min(0.7, stated.ErrorMM) || degrees(off.Angle) > min(0.6, stated.ErrorDegrees) || !strings.Contains(scene[0].Labelling.Method, "the outline in") {
		t.Errorf("the labels are %s off, and state %+v: %s", off, stated, scene[0].Labelling.Method)
	}

	again, err := Again(t.Context(), biasedEstimator(t, o), scene)
	must(t, err)
	if off := medianError(again.Frames); again.Refusal != "" || off.Distance > 0.0007 {
		t.Errorf("labelled again, they are %s off (%s)", off, again.Refusal)
	}
}

func TestAWrongScaleShowsInTheStatedError(t *testing.T) {
	scene := drawn{stretch: 0.015}.label(t, lumpObject())
	if off, stated := medianError(scene), scene[0].Stood.Stretch; off.Distance < 0.008 || stated.ErrorMM < 800*off.Distance || stated.Shared < 1 {
		t.Errorf("the labels are %s off, and state %+v", off, stated)
	}
}

func TestARoundObjectsSpinIsTheKeypointsAndIsStated(t *testing.T) {
	o := lumpObject()
	o.BoxSize, o.BoxCentre = geom.Vec{0.1, 0.1, 0.1}, geom.Vec{}
	for i, b := range o.Mesh.Vertices {
		// A squat can.
		o.Mesh.Vertices[i] = geom.Scale(0.05/max(math.Hypot(b[0], b[1]), math.Abs(b[2])), b)
	}
	scene := drawn{}.label(t, o)
	off, stated := medianError(scene), scene[0].Stood.Stretch
	if off.Distance > 0.0007 || off.Angle > radians(min(3.5, stated.ErrorDegrees)) || !strings.Contains(scene[0].Labelling.Method, "for a turn") {
		t.Errorf("the labels are %s off, and state %+v: %s", off, stated, scene[0].Labelling.Method)
	}
}

func TestBusyGroundIsNoOutline(t *testing.T) {
	posetest.SkipIfShort(t)
	tracer, err := outline.OpenTracer(lumpObject())
	must(t, err)
	defer tracer.Close()
	traced := 0
	for i := range frames {
		shot := &cues.Shot{Image: outlinetest.Ground(posetest.Rand(uint64(i)), 320, 240), Camera: closeLens(t)}
		trace, err := tracer.Trace(shot, outline.Guess{Pose: world(i), Slack: 0.06})
		must(t, err)
		if trace != nil {
			traced++
		}
	}
	if traced > 2 {
		t.Errorf("%d of %d images without the object have a trace", traced, frames)
	}
}

func TestAnOutlineThatDoesNotShowLeavesTheKeypointsLabels(t *testing.T) {
	o := lumpObject()
	with := drawn{blank: true}.label(t, o)
	o.Mesh = nil
	without := drawn{blank: true}.label(t, o)
	if with[0].Truths[0] != without[0].Truths[0] || with[0].Labelling.Error != without[0].Labelling.Error || medianError(with).Angle < radians(3) {
		t.Errorf("the labels are %s off with a mesh, and %s without", medianError(with), medianError(without))
	}
	if method := with[0].Labelling.Method; !strings.Contains(method, "from the keypoints") || method != without[0].Labelling.Method {
		t.Error(method)
	}
}
