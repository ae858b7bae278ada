package capture

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"slue/camera"
	"slue/internal/ground/picture"
	"slue/internal/ground/wire"
)

const ms = time.Millisecond

func headerAt(stamp time.Duration) wire.Header {
	return wire.Header{Stamp: wire.TimeOf(stamp), FrameID: "camera"}
}

func infoAt(stamp time.Duration, focal float64, width, height uint32) []byte {
	return wire.Marshal(wire.CameraInfo{Header: headerAt(stamp), Width: width, Height: height, K: [9]float64{focal, 0, 320, 0, focal, 240, 0, 0, 1}})
}

func TestALiveImageWaitsOnlyForAnInfoThatIsLikelyToCome(t *testing.T) {
	own := func(stamp time.Duration) (time.Duration, bool) { return stamp, true }
	for name, c := range map[string]struct {
		// info gives the stamp of the one that is sent 5 ms after an image, if any is.
		info    func(image time.Duration) (time.Duration, bool)
		latched bool // one is sent first, with the first image's stamp
		// want has each image's focal length, which is the number of the image that its info followed, and its wait.
		want string
	}{
		"each its own":       {own, false, "1 5ms, 2 5ms, 3 5ms, 4 5ms, 5 5ms"},
		"latched, then each": {own, true, "9 0s, 2 5ms, 3 5ms, 4 5ms, 5 5ms"},
		"latched":            {func(time.Duration) (time.Duration, bool) { return 0, false }, true, "9 0s, 9 0s, 9 0s, 9 0s, 9 0s"},
		"unstamped":          {func(time.Duration) (time.Duration, bool) { return 0, true }, false, "1 5ms, 1 0s, 2 0s, 3 0s, 4 0s"},
		"stamped later":      {func(s time.Duration) (time.Duration, bool) { return s + ms, true }, false, "1 5ms, 1 0s, 2 0s, 3 0s, 4 0s"},
		"stops stamping":     {func(s time.Duration) (time.Duration, bool) { return min(s, 2*time.Second), true }, false, "1 5ms, 2 5ms, 2 250ms, 3 0s, 4 0s"},
		"stops":              {func(s time.Duration) (time.Duration, bool) { return s, s <= 2*time.Second }, false, "1 5ms, 2 5ms, 2 250ms, 2 0s, 2 0s"},
	} {
		synctest.Test(t, func(t *testing.T) {
			l := NewLiveInfos(Infos{})
			if c.latched {
				l.Add(infoAt(time.Second, 9, 640, 480), true)
			}
			var got []string
			for i := 1; i <= 5; i++ {
				stamp := time.Duration(i) * time.Second
				image := l.Arrive(Capture{Header: headerAt(stamp)})
				if at, sent := c.info(stamp); sent {
					time.AfterFunc(5*ms, func() { l.Add(infoAt(at, float64(i), 640, 480), c.latched) })
				}
				paired := l.Pair(t.Context(), image)
				got = append(got, fmt.Sprint(paired.Camera.K[0], time.Since(image.ArrivedAt)))
				time.Sleep(time.Second)
			}
			if strings.Join(got, ", ") != c.want {
				t.Errorf("%s: %q", name, got)
			}
		})
	}
}

func TestAfterTimeGoesBackTheOldInfosAreNotPaired(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := NewLiveInfos(Infos{})
		for i, stamp := range []time.Duration{100 * ms, 200 * ms, 300 * ms, 100 * ms, 200 * ms} {
			image := l.Arrive(Capture{Header: headerAt(stamp)})
			time.AfterFunc(ms, func() { l.Add(infoAt(stamp, float64(i+1), 640, 480), false) })
			if focal := l.Pair(t.Context(), image).Camera.K[0]; focal != float64(i+1) {
				t.Fatalf("image %d has the info of %g", i+1, focal)
			}
		}
	})
}

func TestOnlyAnotherCamerasFrameIsRefused(t *testing.T) {
	for names, same := range map[[2]string]bool{
		{"/camera", "camera"}: true, {"", "camera"}: true, {"camera_link", "camera_optical_frame"}: true, {"uav/camera", "camera"}: true,
		{"right_camera", "camera"}: false, {"a/camera", "b/camera"}: false, {"camera_depth_optical_frame", "camera_color_optical_frame"}: false,
	} {
		if sameCamera(names[0], names[1]) != same || sameCamera(names[1], names[0]) != same {
			t.Error(names)
		}
	}
}

func TestAnInfoThatIsResizedMustChangeItsMatrix(t *testing.T) {
	var infos Infos
	for _, c := range []struct {
		focal         float64
		width, height uint32
		refused       bool
	}{{500, 1280, 960, false}, {500, 640, 480, false}, {500, 672, 504, true}, {500, 672, 504, true}, {500, 640, 460, false}, {525, 672, 504, false}} {
		if fault := infos.Add(infoAt(0, c.focal, c.width, c.height)).Fault; (fault != nil) != c.refused {
			t.Errorf("%+v: %v", c, fault)
		}
	}
}

func TestACameraWithoutASizeKeepsToItsFirstImages(t *testing.T) {
	lens, err := camera.New(camera.Info{K: [9]float64{500, 0, 320, 0, 500, 240, 0, 0, 1}}, false)
	if err != nil {
		t.Fatal(err)
	}
	var sizes Sizes
	var decoding sync.WaitGroup
	// The first is refused for its principal point, and the last is of another recording.
	widths := []int{1280, 640, 672, 640, 672}
	changed := make([]bool, len(widths))
	for i, width := range widths {
		c := sizes.Watch(Capture{Camera: lens, Recording: fmt.Sprint(i / 4), Decode: func() (picture.Image, error) { return picture.Image{Width: width, Height: 480}, nil }})
		decoding.Go(func() {
			_, err := c.UsableImage()
			changed[i] = err != nil && strings.Contains(err.Error(), "from 640x480 to 672x480")
		})
	}
	decoding.Wait()
	if fmt.Sprint(changed) != "[false false true false false]" {
		t.Error(changed)
	}
}
