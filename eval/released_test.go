package eval_test

import (
	"bytes"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"slue/bags"
	"slue/camera"
	"slue/detector"
	"slue/eval"
	"slue/internal/ground/geom"
	"slue/msgs"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// This is a user's program, which takes pipeline, detector, msgs and eval through their released names. Its numbers
// are those that commit 9f3c0d7 gives.

const car = "../models/racecar"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// observeDemo tracks the car through the start of the demo's bag, whose true poses are in the image's TF frame.
func observeDemo(t *testing.T, p *pipeline.Pipeline) (frames []pipeline.Labelled, last detector.Image) {
	t.Helper()
	bag := must(bags.Open("../bags/demo"))
	defer bag.Close()
	var lens *camera.Camera
	var images []pipeline.Frame
	var truths []uncertainty.Pose
	err := bag.Read(bag.Topics, func(m bags.Message) (err error) {
		switch m.Topic.Name {
		case "/camera_info":
			lens, err = msgs.ReadCamera(m.Data, false)
		case "/image/compressed":
			_, frame := msgs.ReadImage(bytes.Clone(m.Data), true)
			images = append(images, frame)
		default:
			var truth msgs.PoseStamped
			err = msgs.Unmarshal(m.Data, &truth)
			truths = append(truths, truth.Pose.Matrix())
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, frame := range images[:40] {
		frame.Camera = lens
		f := pipeline.Labelled{Truth: truths[i]}
		f.Observation, last = p.Track(frame.Decoded())
		f.Image = pipeline.Digest(last)
		frames = append(frames, f)
	}
	return frames, last
}

func TestAProgramWrittenAgainstTheReleaseGivesItsNumbers(t *testing.T) {
	near := func(what string, got, want float64) {
		t.Helper()
		// Networks round differently on other processors.
		if !(math.Abs(got/want-1) < 0.01) {
			t.Errorf("%s is %.5g, want %.5g", what, got, want)
		}
	}
	object, shipped, err := pipeline.Load(car, "../tests/released/9f3c0d7/shipped/racecar/calibration.json")
	if err != nil || !shipped.Tracks() || !object.Tracks() {
		t.Fatal(err)
	}
	p := must(pipeline.New(object, detector.Options{}))
	defer p.Close()
	frames, image := observeDemo(t, p)
	last := frames[len(frames)-1]

	result := last.Bound(t.Context(), must(shipped.Scores.At(0.1)), uncertainty.Options{})
	if result.Status != uncertainty.OK || !last.Tracked || result.Vague() || result.Probability != 0.9 || result.Rows == nil {
		t.Fatalf("%+v", result)
	}
	near("the bound", geom.LongestAxis(result.Translation), 0.029365)
	near("the score", last.Scored().Pose, 2.5151)

	var topics []string
	for topic, message := range (msgs.Outputs{Object: object, ChildFrame: "target"}).Frame(msgs.Header{FrameID: "camera"}, &result, image) {
		topics = append(topics, topic)
		if links, ok := message.(msgs.TFMessage); ok && (links.Transforms[0].ChildFrameID != "target" || links.Transforms[0].Transform.Translation.Z != result.Centre.T[2]) {
			t.Errorf("%+v", links)
		}
	}
	if want := []string{"~/ellipsoid", "~/pose", "/tf", "~/detections", "~/markers", "~/overlay"}; !slices.Equal(topics, want) {
		t.Error(topics)
	}

	// A pipeline goes by its object's fields as they are now.
	if object.Scales, object.Offsets, err = pipeline.Tune(object, frames[:20]); err != nil {
		t.Fatal(err)
	}
	object.Noise = must(pipeline.TuneNoise(object, frames[:20]))
	near("a scale", object.Scales[3], 0.7012)
	near("the noise", object.Noise.Along, 0.13653)
	frames, _ = observeDemo(t, p)
	made, _, err := pipeline.Calibrate(t.Context(), frames[20:], conformal.Settings{Mode: conformal.Fit}, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	near("the margin", must(made.Scores.At(0.1)).Margin, 41.379)

	var ids []string
	for i := range frames {
		ids = append(ids, strconv.Itoa(i))
	}
	report := must(eval.Run(t.Context(), object, frames, ids, eval.Options{Methods: []string{"fit-1", "tight-1"}, Calibration: made}))
	near("the fit set's median bound", *report.Bound.Centimetres, 3.2946)
	near("that of the boxes", *report.Methods[0].Centimetres, 17.402)
}

func TestACalibrationThatAProgramSavesOpensWithItsScores(t *testing.T) {
	object, shipped, err := pipeline.Load(car, "")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), pipeline.CalibrationFile)
	shipped.Source = "a copy"
	if err := shipped.Save(path, object); err != nil {
		t.Fatal(err)
	}
	same, again, err := pipeline.Load(car, path)
	if err != nil || again.Source != "a copy" || !slices.Equal(again.Scores.Poses, shipped.Scores.Poses) || same.Fingerprint != object.Fingerprint {
		t.Errorf("%+v, %v", again, err)
	}
}
