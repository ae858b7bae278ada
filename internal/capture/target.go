package capture

import (
	"fmt"

	"slue/internal/ground/geom"
	"slue/internal/ground/tf"
)

// A Target is the TF frame that the user wants answers in. The zero value leaves them in the image's.
type Target struct {
	Frame string
	// Limits are nil unless the user states them.
	Limits *tf.Limits
}

// Fixed is the TF frame that answers are to be stated in. The zero value leaves them in the image's.
type Fixed struct {
	Name string
	// Camera is the pose of the image's TF frame in that one, at the stamp. It is nil if TF could not tell.
	Camera *geom.Pose
	// Slack is how far off that may be. It is nil if no limits were stated, or if Unsure says why they are no help.
	Slack  *tf.Slack
	Unsure error
}

// Place takes a pose from the image's TF frame to the fixed one.
func (f Fixed) Place(pose geom.Pose) geom.Pose {
	if f.Camera == nil {
		return pose
	}
	return geom.Compose(*f.Camera, pose)
}

// Unplace undoes Place.
func (f Fixed) Unplace(pose geom.Pose) geom.Pose {
	if f.Camera == nil {
		return pose
	}
	return geom.Compose(geom.Invert(*f.Camera), pose)
}

// Locate gives a capture the camera's place in the target frame. If find cannot say, that is the capture's fault.
// patience says for how long it tried, as in " within 50ms".
func (t Target) Locate(c *Capture, patience string, find func() (tf.Fix, error)) {
	c.Fixed = Fixed{Name: t.Frame}
	if c.Fault != nil {
		return
	}
	fix, err := find()
	if err != nil {
		c.Fault = fmt.Errorf("no transform to the target_frame %q%s: %w", t.Frame, patience, err)
		return
	}
	c.Fixed = Fixed{Name: t.Frame, Camera: &fix.Pose, Slack: fix.Slack, Unsure: fix.Unsure}
}
