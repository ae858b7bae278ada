package depth

import (
	"errors"
	"math"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// An Offset is what is wrong the same way in every frame: the sensor's bias, its mount, and labels whose frame differs
// from the mesh's.
type Offset struct {
	// The sensor reads too long by Bias, and by Gain times the range.
	Bias float64 `json:"bias_m" required:""`
	Gain float64 `json:"gain" required:""`
	// It has things so far to the right of where the colour camera does, and so far below.
	Aside [2]float64 `json:"aside_rad" required:""`
	// The mesh is turned by a rotation vector about its centre, and then shifted.
	Turn  geom.Vec `json:"turn_rad" required:""`
	Shift geom.Vec `json:"shift_m" required:""`
}

func (o *Offset) check(radius float64) error {
	if !(max(math.Abs(o.Bias), math.Abs(o.Gain), math.Hypot(o.Aside[0], o.Aside[1]), geom.Norm(o.Turn), geom.Norm(o.Shift)/radius) < 1) {
		return errors.New("offset is not small")
	}
	return nil
}

// placed is a term in the object's own frame.
type placed struct {
	rows   []float64
	pose   geom.Pose
	centre geom.Vec
}

func (c *Cue) corrected(t *term) placed {
	o := &c.Offset
	long := geom.Scale(o.Bias+o.Gain*t.distance, geom.Unit(geom.Transform(t.pose, c.centre)))
	misread := geom.Add(long, geom.Scale(t.distance, geom.Vec{o.Aside[0], o.Aside[1]}))
	turn := geom.Exp(o.Turn)
	fromObject := geom.Invert(geom.Pose{R: turn, T: geom.Add(o.Shift, geom.Sub(c.centre, geom.Apply(turn, c.centre)))})
	return placed{
		rows:   fitset.Composed(fitset.Moved(t.rows, geom.Scale(-1, misread)), fromObject),
		pose:   geom.Compose(geom.Pose{R: t.pose.R, T: geom.Sub(t.pose.T, misread)}, fromObject),
		centre: geom.Add(c.centre, o.Shift),
	}
}
