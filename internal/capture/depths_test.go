package capture

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/wire"
)

func headerIn(stamp time.Duration, frame string) wire.Header {
	return wire.Header{Stamp: wire.TimeOf(stamp), FrameID: frame}
}

// depthAt is of 2×2 pixels, the last of which has this z.
func depthAt(stamp time.Duration, frame string, millimetres byte) []byte {
	return wire.Marshal(wire.Image{Header: headerIn(stamp, frame), Width: 2, Height: 2, Step: 4, Encoding: "16UC1", Data: []byte{6: millimetres, 7: 0}})
}

func depthInfo(frame string, side uint32) []byte {
	middle := float64(side) / 2
	return wire.Marshal(wire.CameraInfo{Header: headerIn(0, frame), Width: side, Height: side, K: [9]float64{3, 0, middle, 0, 3, middle, 0, 0, 1}})
}

func TestAnImageTakesTheNearestDepthOrIsToldWhyNot(t *testing.T) {
	colour, _ := camera.New(camera.Info{Width: 2, Height: 2, K: [9]float64{1, 0, 1, 0, 1, 1, 0, 0, 1}}, false)
	const now = time.Second
	for _, c := range []struct {
		fault  string
		info   []byte
		depths [][]byte
	}{
		{"", nil, [][]byte{depthAt(now-9*ms, "camera", 1), depthAt(now+2*ms, "camera", 7), depthAt(now+13*ms, "camera", 1)}},
		{"", depthInfo("own", 2), [][]byte{depthAt(now-20*ms, "own", 7)}},
		{"", nil, [][]byte{depthAt(now, "camera", 1), depthAt(2*now, "camera", 1), depthAt(now-5*ms, "/camera", 7)}},
		{"no depth image has come on /depth", nil, nil},
		{"stale: it is 0.021 s older", nil, [][]byte{depthAt(now-21*ms, "camera", 7)}},
		{"0.500 s after the image", nil, [][]byte{depthAt(now+500*ms, "camera", 7)}},
		{"have no stamps", nil, [][]byte{depthAt(0, "camera", 7), depthAt(0, "camera", 7)}},
		{"unreadable", nil, [][]byte{depthAt(now, "camera", 7)[:30]}},
		{"all holes", nil, [][]byte{depthAt(now, "camera", 0)}},
		{"is 2x2, but the camera info is for 4x4", depthInfo("camera", 4), [][]byte{depthAt(now, "camera", 7)}},
		{"is 1x1 and has no camera of its own", nil, [][]byte{wire.Marshal(wire.Image{Header: headerIn(now, ""), Width: 1, Height: 1, Step: 2, Encoding: "16UC1", Data: []byte{1, 1}})}},
		{"no camera info of its own", nil, [][]byte{depthAt(now, "own", 7)}},
		{"may be another camera's", depthInfo("other", 2), [][]byte{depthAt(now, "own", 7)}},
	} {
		depths := Depths{Topic: "/depth"}
		if c.info != nil {
			depths.AddInfo(c.info)
		}
		for _, data := range c.depths {
			depths.Add(data, false)
		}
		captured := Capture{Header: headerIn(now, "camera")}
		depths.Pair(&captured)
		image, err := captured.Depth.Usable(picture.Black(2, 2), colour)
		switch {
		case captured.Fault != nil:
			t.Errorf("depth spoils the capture: %v", captured.Fault)
		case c.fault == "" && (err != nil || image.At(1, 1) != 0.007):
			t.Errorf("%v, %v", image, err)
		case c.fault != "" && (err == nil || !strings.Contains(err.Error(), c.fault)):
			t.Errorf("%v, want %s", err, c.fault)
		}
	}
}

func TestOnlyAFewDepthImagesAreKept(t *testing.T) {
	var depths Depths
	for i := range 1000 {
		depths.Add(depthAt(time.Duration(i)*ms, "camera", 1), false)
	}
	if len(depths.held) != mostDepths {
		t.Error(len(depths.held))
	}
	large := wire.Marshal(wire.Image{Header: headerIn(time.Second, ""), Data: make([]byte, mostDepthBytes/2)})
	depths.Add(large, false)
	if depths.Add(large, false); len(depths.held) != 1 {
		t.Error(len(depths.held))
	}
}

func TestDepthThatStopsOrLagsDelaysOneImage(t *testing.T) {
	const period, never = 150 * ms, -1
	synctest.Test(t, func(t *testing.T) {
		live, stamp := NewLiveDepths(Depths{}), time.Second
		// run sends some images, and each one's depth so much later and stamped so much earlier.
		run := func(frames int, lag, early time.Duration) (paired int, waited time.Duration) {
			for range frames {
				stamp += period
				if data := depthAt(stamp-early, "camera", 1); lag != never {
					time.AfterFunc(lag, func() { live.Add(data, false) })
				}
				u := Unpaired{capture: Capture{Header: headerIn(stamp, "camera")}, ArrivedAt: time.Now()}
				live.Arrive(u)
				live.Pair(t.Context(), &u.capture, u.ArrivedAt, nil)
				if u.capture.Depth.Fault == nil {
					paired++
				}
				waited += time.Since(u.ArrivedAt)
				time.Sleep(period - time.Since(u.ArrivedAt))
			}
			return paired, waited
		}
		for i, c := range []struct {
			lag, early time.Duration
			paired     int
			waited     time.Duration
		}{
			{5 * ms, 0, 10, 50 * ms},
			{5 * ms, 8 * ms, 10, 50 * ms},
			{never, 0, 0, depthTimeout},
			{40 * ms, 0, 9, 360 * ms},
			{400 * ms, 0, 0, depthTimeout},
		} {
			if paired, waited := run(10, c.lag, c.early); paired != c.paired || waited != c.waited {
				t.Errorf("case %d: %d were paired, and %v was waited", i, paired, waited)
			}
		}
	})
}

func TestAMissingTransformIsNotAwaitedForEachImage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		live, began := NewLiveDepths(Depths{}), time.Now()
		live.AddInfo(depthInfo("own", 2))
		live.Add(depthAt(time.Second, "own", 1), false)
		for range 10 {
			c := Capture{Header: headerIn(time.Second, "camera")}
			live.Pair(t.Context(), &c, time.Now(), func(ctx context.Context, _, _ string, _ time.Duration) (geom.Pose, error) {
				<-ctx.Done()
				return geom.Pose{}, errors.New("no link")
			})
			if c.Depth.Fault == nil || !strings.Contains(c.Depth.Fault.Error(), `TF frame "own"`) {
				t.Error(c.Depth.Fault)
			}
		}
		if waited := time.Since(began); waited != depthTimeout {
			t.Error(waited)
		}
	})
}
