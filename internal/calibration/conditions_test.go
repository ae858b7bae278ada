package calibration

import (
	"fmt"
	"image"
	"math"
	"slices"
	"testing"

	"slue/camera"
	"slue/internal/cues/keypoints/network"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
)

func causes(a estimate.Answer) (all []string) {
	for _, d := range a.Doubts {
		all = append(all, d.Cause)
	}
	return all
}

// throughCamera is the answer for the toy at a pose, seen by a camera whose image has this size.
func throughCamera(t *testing.T, c *Calibration, live Camera, pose geom.Pose) estimate.Answer {
	t.Helper()
	lens, err := camera.NewWith(camera.Info{K: live.K, Model: live.Model, D: live.D}, camera.Options{Cropped: true})
	if err != nil {
		t.Fatal(err)
	}
	d := network.Detection{Zoom: live.K[0] / scene.K[0], Confidences: slices.Repeat([]float64{0.8}, len(toy.Keypoints))}
	for _, point := range toy.Keypoints {
		at, _ := lens.Distort(geom.Project(lens.K, geom.Transform(pose, point)))
		d.Pixels = append(d.Pixels, at)
	}
	o := observe(t, toy, lens, d)
	o.Size = image.Pt(live.Width, live.Height)
	promise, err := c.Promise(0.1)
	if err != nil {
		t.Fatal(err)
	}
	a := o.Bound(t.Context(), promise, uncertainty.Options{})
	if a.Status != uncertainty.OK || (a.Probability == 0) != (a.Doubts != nil) {
		t.Fatalf("%s at %g, with the doubts %v", a.Status, a.Probability, a.Doubts)
	}
	return a
}

func TestOnlyACameraThatWouldMoveThePoseIsDoubted(t *testing.T) {
	c, _, err := calibrateToy(t, simulate(t, posetest.Rand(1), 60, 0.3), fit, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	own := c.Conditions.Cameras[0]
	// made scales the image about its corner, and then takes a window of it.
	made := func(across, down, left, top float64, width, height int) Camera {
		k := own.K
		k[0], k[2] = across*k[0], across*(k[2]+0.5)-0.5-left
		k[4], k[5] = down*k[4], down*(k[5]+0.5)-0.5-top
		return Camera{Width: width, Height: height, K: k, Model: own.Model, D: own.D}
	}
	edited := func(c Camera, edit func(*Camera)) Camera {
		edit(&c)
		return c
	}
	focal := func(factor float64) func(*Camera) {
		return func(c *Camera) { c.K[0], c.K[4] = factor*c.K[0], factor*c.K[4] }
	}
	w, h := own.Width, own.Height
	older := *c
	older.Conditions = Conditions{}
	for name, trial := range map[string]struct {
		live              Camera
		doubted, olderToo bool
	}{
		"its own":                        {own, false, false},
		"calibrated again, a hair apart": {edited(own, focal(1.0003)), false, false},
		"a third of the size":            {made(1.0/3, 1.0/3, 0, 0, w/3, h/3), false, false},
		"3.2 times the size":             {made(3.2, 3.2, 0, 0, 32*w/10, 32*h/10), false, false},
		"stretched":                      {made(0.5, 0.8, 0, 0, w/2, 8*h/10), false, false},
		"binned as ROS does it":          {made(0.5, 0.5, -0.25, -0.25, w/2, h/2), false, false},
		"cropped":                        {made(1, 1, 100, 20, w-150, h-120), false, false},
		"binned and cropped":             {made(0.5, 0.5, 60, 10, w/3, h/3), false, false},
		"padded":                         {made(1, 1, -500, -200, 1920, 1080), false, false},
		"focal length 5% long":           {edited(own, focal(1.05)), true, true},
		"focal length 1.8% short":        {edited(own, focal(0.982)), true, true},
		"cx 11 pixels off":               {made(1, 1, 11, 0, w, h), true, true},
		"cy 4 pixels off":                {made(1, 1, 0, -4, w, h), true, true},
		"halved, with a wrong focal":     {edited(made(0.5, 0.5, 0, 0, w/2, h/2), focal(1.05)), true, true},
		"cropped, with a wrong focal":    {edited(made(1, 1, 100, 20, w-150, h-120), focal(1.05)), true, true},
		"another lens":                   {edited(own, func(c *Camera) { c.D = []float64{0.4, 0, 0.02, 0} }), true, false},
	} {
		for calibration, want := range map[*Calibration]bool{c: trial.doubted, &older: trial.olderToo} {
			if got := causes(throughCamera(t, calibration, trial.live, scene.Truth)); slices.Equal(got, []string{"another camera"}) != want {
				t.Errorf("%s, with the size known %v: %v", name, calibration == c, got)
			}
		}
	}
}

func TestADoubtNamesWhatDiffersInTheCamera(t *testing.T) {
	k := geom.Mat{560, 0, 320, 0, 560, 240, 0, 0, 1}
	for want, other := range map[string]geom.Mat{"its lens": k, "fy": {561, 0, 320, 0, 420, 240}, "cx and fx": {570, 0, 310, 0, 560, 240}} {
		if got := difference(k, other); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestAZoomPassesOnlyWhereAWrongFocalLengthIsFarFetched(t *testing.T) {
	c, _, err := calibrateToy(t, simulate(t, posetest.Rand(1), 60, 0.3), fit, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	distance := geom.Norm(geom.Transform(scene.Truth, geom.Centroid(toy.Keypoints)))
	for name, trial := range map[string]struct {
		zoom float64
		// The calibration's range, as shares of the object's.
		nearest, farthest float64
		doubted           bool
	}{
		"enlarged and cropped":                      {3.2, 0.7, 1.3, false},
		"shrunk and padded":                         {1.0 / 3, 0.7, 1.3, false},
		"a wrong focal would leave it within range": {3.2, 0.3, 1.3, true},
		"a small zoom, at the end of the range":     {1.2, 1.4, 2, true},
	} {
		c.Conditions.Range = &Range{Nearest: trial.nearest * distance, Farthest: trial.farthest * distance}
		live := c.Conditions.Cameras[0]
		live.K[0] *= trial.zoom
		live.K[4] *= trial.zoom
		if got := causes(throughCamera(t, c, live, scene.Truth)); slices.Contains(got, "another camera") != trial.doubted {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestAnObjectFarOutsideTheCalibrationsRangeIsDoubted(t *testing.T) {
	c, _, err := calibrateToy(t, simulate(t, posetest.Rand(1), 60, 0.3), fit, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	for factor, want := range map[float64]bool{0.4: true, 1: false, 1.3: false, 2.5: true} {
		pose := geom.Pose{R: scene.Truth.R, T: geom.Scale(factor, scene.Truth.T)}
		if got := causes(throughCamera(t, c, c.Conditions.Cameras[0], pose)); slices.Contains(got, "out of range") != want {
			t.Errorf("at %g times the range: %v", factor, got)
		}
	}
}

// Each recording has a misfit of its own, about which its frames wander.
func TestFalseAlarmsAreNoCommonerThanIsStated(t *testing.T) {
	rng := posetest.Rand(2)
	recording := func(name int, worse float64) (frames []Labelled) {
		own, wander := rng.NormFloat64(), 0.0
		for i := range 10 + rng.IntN(30) {
			wander = 0.9*wander + 0.2*rng.NormFloat64()
			f := Labelled{ID: fmt.Sprint(name, "/", i)}
			f.Recent.Misfit = worse * math.Exp(0.5*own+wander)
			f.Keypoints.Misfit = f.Recent.Misfit
			frames = append(frames, f)
		}
		return frames
	}
	standing := func(alarms *Alarms, frames []Labelled) (share float64) {
		for _, f := range frames {
			if alarms.Doubt(&estimate.Answer{Observation: &f.Observation}) != nil {
				share += 1 / float64(len(frames))
			}
		}
		return share
	}
	const trials = 100
	for _, recordings := range []int{3, 19, 60} {
		var stated, falsely, rightly float64
		for range trials {
			var frames []Labelled
			for k := range recordings {
				frames = append(frames, recording(k, 1)...)
			}
			alarms := alarmsOf(frames)
			// Only one of the two alarms can stand here.
			stated = alarms.FalseRate / 2
			falsely += standing(alarms, recording(0, 1)) / trials
			rightly += standing(alarms, recording(0, 10)) / trials
		}
		t.Logf("%d recordings: stated %.3f, false %.3f; at ten times the misfit, %.2f", recordings, stated, falsely, rightly)
		if falsely > stated || rightly < 0.6 {
			t.Fail()
		}
	}
}

func TestTheFramesThatThinningLeavesOutStillSetTheConditions(t *testing.T) {
	var video []Labelled
	for _, f := range passing(simulate(t, posetest.Rand(1), 30, 0.3)) {
		video = append(video, f, f, f, f, f)
	}
	video[1].Recent.Misfit = 1000
	c, _, err := Request{Model: estimate.KeypointsModel(toy), Settings: fit, Alpha: 0.1}.CalibrateThinned(t.Context(), video, true)
	if err != nil || len(c.Scores.Frames) > len(video)/2 || c.Alarms().Misfit < 1000 {
		t.Errorf("%d of %d frames were scored, and the alarms are %+v (%v)", len(c.Scores.Frames), len(video), c.Alarms(), err)
	}
}
