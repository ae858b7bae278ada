package capture

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"slue/camera"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
)

// An Info is one CameraInfo message.
type Info struct {
	stamp time.Duration
	frame string
	// sensor has the size and matrices as they were sent, before any region or binning.
	sensor sensor
	Camera *camera.Camera
	Fault  error
}

type sensor struct {
	width, height int
	k             [9]float64
	p             [12]float64
}

// CameraOf makes the model that a serialized CameraInfo describes.
func CameraOf(data []byte, options camera.Options) (*camera.Camera, error) {
	info := readInfo(data, options)
	return info.Camera, info.Fault
}

func readInfo(data []byte, options camera.Options) *Info {
	var m wire.CameraInfo
	if err := wire.Unmarshal(data, &m); err != nil {
		return &Info{Fault: fmt.Errorf("unreadable camera info: %w", err)}
	}
	info := &Info{stamp: m.Header.Stamp.SinceEpoch(), frame: m.Header.FrameID, sensor: sensor{int(m.Width), int(m.Height), m.K, m.P}}
	info.Camera, info.Fault = camera.NewWith(camera.Info{
		Width: int(m.Width), Height: int(m.Height), Model: m.DistortionModel, D: m.D, K: m.K, R: m.R, P: m.P,
		BinningX: int(m.BinningX), BinningY: int(m.BinningY),
		ROI: camera.Region{X: int(m.ROI.XOffset), Y: int(m.ROI.YOffset), Width: int(m.ROI.Width), Height: int(m.ROI.Height)},
	}, options)
	return info
}

// checkResize catches a driver that changes its resolution, and sends its old matrices with the new size.
func (s sensor) checkResize(earlier sensor) error {
	if s.k != earlier.k || s.p != earlier.p || s.width == earlier.width || min(s.width, s.height, earlier.width, earlier.height) == 0 {
		return nil
	}
	// A crop on one side keeps K too, but not the image's shape.
	if shape := float64(s.width*earlier.height) / float64(s.height*earlier.width); math.Abs(shape-1) > 0.01 {
		return nil
	}
	return fmt.Errorf("the camera info's size changed from %dx%d to %dx%d, but its matrices did not; use a calibration for each size",
		earlier.width, earlier.height, s.width, s.height)
}

// CheckFrame refuses an info that seems to be of another camera than an image.
func (i *Info) CheckFrame(topic string, image wire.Header) error {
	if sameCamera(i.frame, image.FrameID) {
		return nil
	}
	return fmt.Errorf("the camera info on %s is for the TF frame %q and the image is in %q, so it may be another camera's", topic, i.frame, image.FrameID)
}

// frameKind matches the endings that tell one camera's several TF frames apart.
var frameKind = regexp.MustCompile(`([_/](optical|frame|link))+$`)

// sameCamera lets a driver leave a name empty, leave out its namespace, or give the camera's body for its lens.
func sameCamera(a, b string) bool {
	if a == b || a == "" || b == "" {
		return true
	}
	names := []string{frameKind.ReplaceAllString(tf.Name(a), ""), frameKind.ReplaceAllString(tf.Name(b), "")}
	slices.SortFunc(names, func(x, y string) int { return cmp.Compare(len(x), len(y)) })
	return strings.HasSuffix("/"+names[1], "/"+names[0])
}
