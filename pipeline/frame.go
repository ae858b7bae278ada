package pipeline

import (
	"errors"
	"fmt"
	"time"

	"slue/camera"
	"slue/detector"
)

// Frame is one image and its camera.
type Frame struct {
	// Decode is called once, by whoever processes the frame, so a dropped frame costs nothing.
	Decode func() (detector.Image, error)
	Camera *camera.Camera
	// Fault is why the frame cannot be used, if that is already known.
	Fault error
	// Stamp is when the image was taken. Only Track reads it.
	Stamp time.Duration

	// decodedIn is the time that Decoded took.
	decodedIn time.Duration
}

// Decoded is the frame with its decoding done, so that one core can do that while another detects.
func (f Frame) Decoded() (decoded Frame) {
	if f.Decode == nil {
		return f
	}
	var image detector.Image
	var err error
	start := time.Now()
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v", fault)
		}
		decoded = f
		decoded.Decode = func() (detector.Image, error) { return image, err }
		decoded.decodedIn = time.Since(start)
	}()
	image, err = f.Decode()
	return f
}

// usableImage gives the image whenever it could be decoded, and why the frame cannot be used, if it cannot.
func (f Frame) usableImage() (image detector.Image, err error) {
	if f.Decode != nil {
		image, err = f.Decode()
	}
	switch {
	case f.Fault != nil || err != nil:
		return image, errors.Join(f.Fault, err)
	case f.Camera == nil:
		return image, camera.ErrUncalibrated
	}
	return image, f.Camera.CheckSize(image.Width, image.Height)
}
