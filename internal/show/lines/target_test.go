package lines

import (
	"encoding/json"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/estimate/estimatetest"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/ground/tf"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

func TestALineInATargetFrameIsWholeAndGivesItsBoundAgain(t *testing.T) {
	rng, toy := posetest.Rand(1), estimatetest.Toy()
	toy.Symmetries, _ = symmetry.New([]symmetry.Turn{{Axis: geom.Vec{0, 0, 1}}}, 1)
	scene := posetest.Table.Scene(rng)
	lens, _ := camera.New(camera.Info{K: scene.K}, false)
	var o estimate.Observation
	var samples []conformal.Sample
	for range 20 {
		o = estimatetest.Observe(t, estimate.KeypointsModel(toy), lens, estimatetest.Detection(rng, toy, lens, scene.Truth))
		samples = append(samples, o.Sample(scene.Truth))
	}
	o.Fixed = capture.Fixed{Name: "odom", Camera: &geom.Pose{R: posetest.Rotation(rng), T: geom.Vec{30, -40, -5}}, Slack: &tf.Slack{Shift: 0.01, Turn: 0.02}}
	numbers := func(out Output) []float64 {
		return slices.Concat(out.R, out.T, out.Shape, out.Translation, out.Rotation, []float64{out.MaxAngle})
	}
	for _, mode := range []conformal.Mode{conformal.Fit, conformal.Joint} {
		promise, _ := estimate.NewPromise(conformal.Calibrate(samples, len(toy.Keypoints), conformal.Settings{Mode: mode}), 0.1)
		a := o.Bound(t.Context(), promise, uncertainty.Options{})
		line, placed := FromAnswer("0", &a), a.Placed()
		centre, axis := geom.Pose{R: geom.Mat(line.R), T: geom.Vec(line.T)}, geom.Column(placed.Centre.R, 2)
		if centre != placed.Centre || [36]float64(line.Shape) != placed.Shape || [36]float64(line.Covariance) != placed.Covariance || !floats.EqualApprox(line.Axis, axis[:], 1e-12) {
			t.Errorf("%s: the line is not in odom", mode)
		}
		if line.Rows != nil && !floats.EqualApprox([]float64{fitset.Cost(line.Rows, centre)}, []float64{*line.LeastCost}, 1e-6) {
			t.Errorf("the centre costs %g, and the least cost is %g", fitset.Cost(line.Rows, centre), *line.LeastCost)
		}
		text, _ := json.Marshal(line)
		again := Solver{}.Answer(t.Context(), 1, text)
		if again.Frame != "odom" || again.Status != uncertainty.OK || !floats.EqualApprox(numbers(again), numbers(line), 1e-5) {
			t.Errorf("%s: %+v\nbecame %+v", mode, line, again)
		}
	}
}
