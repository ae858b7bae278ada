package lines

import (
	"errors"

	"slue/internal/capture"
	"slue/internal/estimate"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
	"slue/uncertainty"
)

// Camera is where a line's camera is, if the line is in a target frame. A set is solved in the camera's frame.
type Camera struct {
	R geom.Mat `json:"R" required:""`
	T geom.Vec `json:"t" required:""`
	// Slack is how far off that may be, in metres and radians. The bound has grown by it.
	Slack *[2]float64 `json:"slack,omitempty"`
}

func cameraOf(fixed capture.Fixed) *Camera {
	if fixed.Camera == nil {
		return nil
	}
	c := &Camera{R: fixed.Camera.R, T: fixed.Camera.T}
	if fixed.Slack != nil {
		c.Slack = &[2]float64{fixed.Slack.Shift, fixed.Slack.Turn}
	}
	return c
}

// fixed takes nil for a line that is in the camera's frame.
func (c *Camera) fixed() (capture.Fixed, error) {
	if c == nil {
		return capture.Fixed{}, nil
	}
	r, ok := geom.NearestRotation(c.R)
	if !ok || !geom.Finite(c.T[:]...) {
		return capture.Fixed{}, errors.New("camera: R is not a rotation, or t is not finite")
	}
	fixed := capture.Fixed{Camera: &geom.Pose{R: r, T: c.T}}
	if c.Slack != nil {
		if !geom.Finite(c.Slack[:]...) || min(c.Slack[0], c.Slack[1]) < 0 {
			return fixed, errors.New("camera: slack must be two numbers that are not negative")
		}
		fixed.Slack = &tf.Slack{Shift: c.Slack[0], Turn: c.Slack[1]}
	}
	return fixed, nil
}

// inCamera takes a problem from a fixed frame to its camera's.
func inCamera(p uncertainty.Problem, fixed capture.Fixed) uncertainty.Problem {
	if fixed.Camera == nil {
		return p
	}
	if p.Centre != nil {
		p.Centre = new(fixed.Unplace(*p.Centre))
	}
	// Solve describes rows of the wrong length.
	if len(p.Rows)%fitset.Width == 0 {
		p.Rows = fitset.Placed(p.Rows, geom.Invert(*fixed.Camera))
	}
	return p
}

// placedBound is an answer's, in its fixed frame.
func placedBound(a *estimate.Answer) *uncertainty.Bound {
	b, p := a.Bound, a.Placed()
	if b.Centre.R != (geom.Mat{}) {
		b.Centre = p.Centre
	}
	b.Shape = p.Shape
	b.Translation = p.Translation
	b.Rotation = p.Rotation
	return &b
}
