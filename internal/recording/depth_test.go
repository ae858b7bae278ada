package recording

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"slue/camera"
	"slue/internal/capture"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/wire"
	"slue/internal/object"
)

func colourSent(topic string, s float64) sent {
	return sent{topic, wire.Image{Header: header(s, "camera"), Encoding: "rgb8"}}
}

// depthSent is of 2×2 pixels, the first of which has this z.
func depthSent(topic string, s float64, frame string, millimetres byte) sent {
	return sent{topic, wire.Image{Header: header(s, frame), Width: 2, Height: 2, Step: 4, Encoding: "16UC1", Data: []byte{millimetres, 7: 0}}}
}

func on(topic string, m sent) sent { return sent{topic, m.message} }

// depthsIn gives each frame's first z, its depth camera's focal length and how far aside that is; or else its fault.
func depthsIn(t *testing.T, o Options, path string) (all []string) {
	t.Helper()
	o.Depth = true
	source, err := Open(o, path)
	if err != nil {
		return []string{err.Error()}
	}
	for _, f := range itemsOf(t, source) {
		must(t, f.Fault)
		if image, err := f.Depth.Usable(picture.Black(2, 2), f.Camera); err != nil {
			all = append(all, err.Error())
		} else {
			all = append(all, fmt.Sprintf("%.3g %g %g", 1000*image.At(0, 0), f.Depth.Lens(f.Camera).K[0], f.Depth.Pose.T[0]))
		}
	}
	return all
}

func TestABagsDepthIsFoundWithItsOwnCameraAndPlace(t *testing.T) {
	colour := []sent{colourSent("/cam/color/image", 1), on("/cam/color/camera_info", infoSent(1, 1, "camera"))}
	own := []sent{depthSent("/cam/depth/image", 1, "own", 5), on("/cam/depth/camera_info", infoSent(1, 2, "own"))}
	mount := sent{"/tf_static", tfMessage(link(0, "camera", "own", geom.Pose{R: geom.Identity, T: geom.Vec{0.05, 0, 0}}))}
	for _, c := range []struct {
		want, named string
		more        []sent
	}{
		{"5 2 0.05", "", append(own, mount)},
		{`no transform from the depth image's TF frame "own"`, "", own},
		{"6 1 0", "", append(own, mount, depthSent("/cam/aligned/image", 1, "camera", 6))},
		{"5 2 0.05", "cam/depth/image", append(own, mount, depthSent("/cam/aligned/image", 1, "camera", 6))},
		{"5 2 0.05", "", append(own, mount, depthSent("/other/depth/image", 1, "other", 6), depthSent("/cam/ir/image", 1, "own", 6))},
		{"7 3 0", "", []sent{depthSent("/cam/color/depth", 1, "camera", 7), on("/cam/color/depth_info", infoSent(1, 3, "camera"))}},
		{"its info may be /d/a or /d/b", "", []sent{depthSent("/d/depth", 1, "camera", 1), on("/d/a", infoSent(1, 3, "camera")), on("/d/b", infoSent(1, 4, "camera"))}},
	} {
		bag := bagOf(t, append(c.more, colour...)...)
		if got := depthsIn(t, Options{DepthTopic: c.named}, bag); len(got) != 1 || !strings.Contains(got[0], c.want) {
			t.Errorf("%q, want %s", got, c.want)
		}
		unasked, err := Open(Options{}, bag)
		must(t, err)
		if f := itemsOf(t, unasked)[0]; f.Depth != nil || f.Camera.K[0] != 1 || !HasDepth(Options{}, bag) {
			t.Errorf("%s: %+v", c.want, f)
		}
	}
	if HasDepth(Options{}, bagOf(t, append(colour, depthSent("/cam/ir/image", 1, "own", 6))...)) {
		t.Error("infrared is taken for depth")
	}
}

func TestABagsImagesKeepTheirDepthWhetherItIsEarlyLateOrGone(t *testing.T) {
	// With only one info, each image is held for longer than this fast depth is.
	messages := []sent{infoSent(0.5, 1, "camera")}
	for i := range 200 {
		if i%4 == 0 {
			messages = append(messages, colourSent("/image", 1+float64(i)/100))
		}
		if late := i - 10; late >= 0 && late < 150 {
			messages = append(messages, depthSent("/depth", 1+float64(late)/100, "camera", byte(1+late)))
		}
	}
	got := depthsIn(t, Options{}, bagOf(t, messages...))
	for i := range 50 {
		if want := fmt.Sprint(1+4*i, " 1 0"); 4*i < 150 && got[i] != want || 4*i > 150 && !strings.Contains(got[i], "stale") {
			t.Errorf("image %d has %s", i, got[i])
		}
	}
}

func TestASceneKeepsOnlyDepthThatIsAligned(t *testing.T) {
	lensOf := func(focal float64) *camera.Camera {
		lens, err := camera.New(camera.Info{K: [9]float64{focal, 0, 1, 0, focal, 1, 0, 0, 1}, Model: "plumb_bob", D: []float64{0.1, 0, 0, 0, 0}}, false)
		must(t, err)
		return lens
	}
	scene := filepath.Join(t.TempDir(), "scene")
	w, err := CreateScene(scene, &object.Object{Name: "toy"})
	must(t, err)
	const oneAndAHalf = "\x00\x00\xc0\x3f"
	for id, focal := range []float64{2, 3} {
		depth := capture.AlignedDepth(picture.Raw{Encoding: "32FC1", Width: 2, Height: 2, Step: 8, Data: []byte(strings.Repeat(oneAndAHalf, 4))}.Depth)
		depth.Camera = lensOf(focal)
		must(t, w.Add(id, picture.Black(2, 2), depth, lensOf(2), geom.Pose{R: geom.Identity}, geom.Pose{R: geom.Identity}))
	}
	log := logged(t)
	must(t, w.Commit("", nil, Moves{}))
	got := depthsIn(t, Options{}, scene)
	if got[0] != "1.5e+03 2 0" || !strings.Contains(got[1], "no depth in depth/") || !strings.Contains(log.String(), "1 frames are kept without their depth") {
		t.Errorf("%q: %s", got, log)
	}
	if !HasDepth(Options{}, t.TempDir(), scene) {
		t.Error("its depth is not seen")
	}
}
