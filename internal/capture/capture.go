// Package capture is the estimator's input: what the sensors gave at one moment, live or from a recording.
package capture

import (
	"errors"
	"fmt"
	"time"

	"slue/camera"
	"slue/internal/ground/picture"
	"slue/internal/ground/wire"
)

// Capture is one image, its camera, any depth that goes with it, and where that camera was.
type Capture struct {
	// Header has the stamp, and the image's TF frame.
	Header wire.Header
	// Unstamped says that the stamp is made up.
	Unstamped bool
	// Recording names the one that it is from, where several are read in turn.
	Recording string
	// Decode is called once, by whoever estimates from the capture, so one that is dropped costs nothing.
	Decode func() (picture.Image, error)
	Camera *camera.Camera
	// Depth is nil unless it was asked for, and the source has any.
	Depth *Depth
	Fixed Fixed
	// Slot is the camera's number among several. Others are the captures of the rest, and have none of their own.
	Slot   int
	Others []Capture
	// Fault is why the capture cannot be used, if that is already known.
	Fault error
	// DecodedIn is the time that Decoded took.
	DecodedIn time.Duration
}

// Decoded is the capture with its decoding done, so that one core can do that while another detects.
func (c Capture) Decoded() (decoded Capture) {
	if c.Decode == nil {
		return c
	}
	var image picture.Image
	var err error
	start := time.Now()
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v", fault)
		}
		decoded = c
		decoded.Decode = func() (picture.Image, error) { return image, err }
		decoded.DecodedIn += time.Since(start)
	}()
	image, err = c.Decode()
	c.Depth = c.Depth.decoded()
	return c
}

// UsableImage gives the image whenever it could be decoded, and why the capture cannot be used, if it cannot.
func (c Capture) UsableImage() (image picture.Image, err error) {
	if c.Decode != nil {
		image, err = c.Decode()
	}
	switch {
	case c.Fault != nil || err != nil:
		return image, errors.Join(c.Fault, err)
	case c.Camera == nil:
		return image, camera.ErrUncalibrated
	}
	return image, c.Camera.CheckSize(image.Width, image.Height)
}
