package recording

import (
	"fmt"
	"strings"
	"testing"

	"slue/internal/ground/wire"
)

func infoSent(s, focal float64, frame string) sent {
	return sent{"/camera_info", wire.CameraInfo{Header: header(s, frame), Width: 2, Height: 2, K: [9]float64{focal, 0, 1, 0, focal, 1, 0, 0, 1}}}
}

func imageSent(s float64) sent { return sent{"/image", wire.Image{Header: header(s, "camera")}} }

func TestABagsImageTakesTheInfoOfItsOwnStamp(t *testing.T) {
	info := func(s, focal float64) sent { return infoSent(s, focal, "camera") }
	image := imageSent
	// A focal length of 0 stands for a fault.
	for want, messages := range map[string][]sent{
		"[1 2 3]":     {image(1), info(1, 1), image(2), image(3), info(2, 2), info(3, 3)},
		"[4 5]":       {info(1, 4), info(2, 5), info(3, 6), image(1), image(2)},
		"[1 1 2 2]":   {image(1), info(1, 1), image(2), image(3), info(3, 2), image(4)},
		"[1 1 2]":     {image(1), info(-3600, 1), image(2), info(-3600, 2), image(3)},
		"[1 1 0 2]":   {image(1), info(1, 1), image(2), info(2, 1), image(3), image(4), info(4, 2)},
		"[1 1 1 1 2]": {info(1, 1), image(1), info(2, 1), image(2), info(4, 1), info(5, 2), image(3), image(4), image(5)},
		"[1 0]":       {info(1, 1), image(1), infoSent(2, 1, "depth"), image(2)},
	} {
		source, err := Open(Options{}, bagOf(t, messages...))
		must(t, err)
		var focals []float64
		for _, frame := range itemsOf(t, source) {
			focal := 0.0
			if frame.Fault == nil {
				focal = frame.Camera.K[0]
			}
			focals = append(focals, focal)
		}
		if fmt.Sprint(focals) != want {
			t.Errorf("%v, want %s", focals, want)
		}
	}
}

func TestAnotherCamerasInfoIsRefusedUnlessItIsNamed(t *testing.T) {
	const both = `on /camera_info is for the TF frame "depth" and the image is in "camera"`
	bag := bagOf(t, imageSent(1), infoSent(1, 1, "depth"))
	if _, err := Open(Options{}, bag); err == nil || !strings.Contains(err.Error(), both) {
		t.Error(err)
	}
	log := logged(t)
	source, err := Open(Options{InfoTopic: "camera_info"}, bag)
	must(t, err)
	must(t, itemsOf(t, source)[0].Fault)
	if !strings.Contains(log.String(), both) || !strings.Contains(log.String(), "their camera from /camera_info") {
		t.Error(log)
	}
}
