package capture

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/ground/tf"
	"slue/internal/ground/wire"
)

// Depth is the depth image that goes with a capture's colour. No fault of its own spoils the capture.
type Depth struct {
	// Header has its own stamp and TF frame.
	Header wire.Header
	// Decode is called only if a cue wants it.
	Decode func() (*picture.Depth, error)
	// Bytes is how much memory that holds on to.
	Bytes int
	// Camera is nil if it is the colour image's.
	Camera *camera.Camera
	// Pose is that of its TF frame in the colour image's.
	Pose geom.Pose
	// Fault is why it cannot be used, if that is already known. Nothing else need then be set.
	Fault error
}

var unmoved = geom.Pose{R: geom.Identity}

// AlignedDepth has the colour image's own camera.
func AlignedDepth(decode func() (*picture.Depth, error)) *Depth {
	return &Depth{Decode: decode, Pose: unmoved}
}

// Lens is its own camera, or else the colour image's.
func (d *Depth) Lens(colour *camera.Camera) *camera.Camera { return cmp.Or(d.Camera, colour) }

// Usable decodes it, or says why it cannot be used. It may be nil. It takes the colour image, and that one's camera.
func (d *Depth) Usable(beside picture.Image, colour *camera.Camera) (*picture.Depth, error) {
	switch {
	case d == nil:
		return nil, errors.New("the data has no depth images")
	case d.Fault != nil:
		return nil, d.Fault
	}
	image, err := d.Decode()
	if err != nil {
		return nil, fmt.Errorf("the depth image cannot be read: %w", err)
	}
	// A camera need not state its size.
	if d.Camera == nil && (image.Width != beside.Width || image.Height != beside.Height) {
		return nil, fmt.Errorf("the depth image is %dx%d and has no camera of its own, but the image is %dx%d", image.Width, image.Height, beside.Width, beside.Height)
	}
	if err := d.Lens(colour).CheckSize(image.Width, image.Height); err != nil {
		return nil, fmt.Errorf("the depth image does not fit its camera: %w", err)
	}
	if image.AllHoles() {
		return nil, errors.New("the depth image is all holes")
	}
	return image, nil
}

// AlignedWith reports whether each of its pixels is the same pixel of a colour camera.
func (d *Depth) AlignedWith(colour *camera.Camera) bool {
	own := d.Lens(colour)
	ownModel, ownLens := own.Distortion()
	model, lens := colour.Distortion()
	return d.Pose == unmoved && own.K == colour.K && own.Origin == colour.Origin && ownModel == model && slices.Equal(ownLens, lens)
}

// decoded is a copy with its decoding done.
func (d *Depth) decoded() *Depth {
	if d == nil || d.Fault != nil {
		return d
	}
	image, err := d.Decode()
	done := *d
	done.Decode = func() (*picture.Depth, error) { return image, err }
	return &done
}

// SameFrame reports whether a depth image is in a colour image's TF frame. One that names none is taken to be.
func SameFrame(depth, colour wire.Header) bool {
	return depth.FrameID == "" || tf.Name(depth.FrameID) == tf.Name(colour.FrameID)
}

// LinkDepth places a depth image that has a TF frame of its own. find gives that frame's pose in the colour image's.
func (c *Capture) LinkDepth(find func(colour, depth string) (geom.Pose, error)) {
	d := c.Depth
	if d == nil || d.Fault != nil || SameFrame(d.Header, c.Header) {
		return
	}
	var err error
	if d.Pose, err = find(c.Header.FrameID, d.Header.FrameID); err != nil {
		d.Fault = fmt.Errorf("no transform from the depth image's TF frame %q to the image's: %w", d.Header.FrameID, err)
	}
}
