package estimate

import (
	"fmt"
	"image"
	"testing"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/uncertainty"
)

// seenFrom has exact observations of instances at some places along x, by a camera that is so far along it and looks along z.
func seenFrom(t *testing.T, o *object.Object, name string, along float64, places ...float64) (all []Observation) {
	t.Helper()
	lens, _ := camera.New(camera.Info{K: geom.Mat{500, 0, 320, 0, 500, 240, 0, 0, 1}}, false)
	for instance, x := range places {
		pose := geom.Pose{R: geom.Identity, T: geom.Vec{x - along, 0, 1}}
		var rows []float64
		for _, point := range o.Keypoints {
			rows = fitset.BackProjection(rows, lens.K, point, geom.Project(lens.K, geom.Transform(pose, point)), 1)
		}
		fit, err := fitset.New(rows, o.Keypoints, &pose)
		if err != nil {
			t.Fatal(err)
		}
		own := Observation{Object: o, Status: uncertainty.OK, Camera: lens, Size: image.Pt(640, 480), Points: o.Keypoints, Fit: fit, Instance: instance, Tracked: true}
		own.Header.FrameID = name
		own.Fixed = capture.Fixed{Name: "cell", Camera: &geom.Pose{R: geom.Identity, T: geom.Vec{along, 0, 0}}}
		all = append(all, own)
	}
	return all
}

func TestInstancesAreMatchedBetweenCamerasAndKeepTheirNumbers(t *testing.T) {
	toy := &object.Object{Keypoints: posetest.Table.Scene(posetest.Rand(0)).Points, BoxSize: geom.Vec{0.2, 0.16, 0.12}, Instances: 3}
	var r rig
	for _, c := range []struct {
		cameras [][]Observation
		want    string
	}{
		{[][]Observation{seenFrom(t, toy, "a", 0, -0.3, 0.3), seenFrom(t, toy, "b", 0.1, 0.3, 0, -0.3)}, "0:-0.3[a b] 1:0.3[a b] 2:0.0[b] "},
		{[][]Observation{seenFrom(t, toy, "b", 0.1, 0.3, 0, -0.3)}, "0:-0.3[b] 1:0.3[b] 2:0.0[b] "},
		// Each looks where the other sees one.
		{[][]Observation{seenFrom(t, toy, "a", 0, -0.3), seenFrom(t, toy, "b", 0.1, 0.3)}, "0:-0.3[a]! 1:0.3[b]! "},
		{[][]Observation{seenFrom(t, toy, "a", 0, -0.3), seenFrom(t, toy, "b", 5, 5)}, "0:-0.3[a] 1:5.0[b] "},
		{[][]Observation{seenFrom(t, toy, "a", 0, 0.2), seenFrom(t, toy, "b", 0.1, 0.26), seenFrom(t, toy, "c", 0.2, 0.2)}, "0:0.2[a c]! "},
	} {
		got := ""
		for _, o := range r.join(Joining{Views: 1, Cameras: true, Placing: DefaultPlacing}, c.cameras) {
			got += fmt.Sprintf("%d:%.1f%v", o.Instance, o.middle()[0]+1e-9, o.Join.CameraNames())
			if o.Combination().Conflict {
				got += "!"
			}
			got += " "
		}
		if got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
