package outline

import (
	"errors"
	"math"

	"slue/internal/ground/geom"
)

// An Offset is what is wrong the same way in every frame: labels whose frame differs from the mesh's, a mesh of the
// wrong proportions, and a camera that moves edges.
type Offset struct {
	// The mesh is stretched along its axes, turned by a rotation vector, both about its middle, and then shifted.
	Stretch geom.Vec `json:"stretch" required:""`
	Turn    geom.Vec `json:"turn_rad" required:""`
	Shift   geom.Vec `json:"shift_m" required:""`
	// Spread is how far outside the outline its edge is seen. It is an angle, so that it holds for the same image at any size.
	Spread float64 `json:"spread_rad" required:""`
}

func (o *Offset) check(radius float64) error {
	if !(max(geom.Norm(o.Stretch), geom.Norm(o.Turn), geom.Norm(o.Shift)/radius, 10*math.Abs(o.Spread)) < 1) {
		return errors.New("offset is not small beside the mesh")
	}
	return nil
}

// move is the rigid part, which takes the mesh's frame to the object's.
func (o *Offset) move(middle geom.Vec) geom.Pose {
	turn := geom.Exp(o.Turn)
	return geom.Pose{R: turn, T: geom.Add(o.Shift, geom.Sub(middle, geom.Apply(turn, middle)))}
}

// corrected are a term's matches in the object's frame.
func (o *Offset) corrected(t *term, middle geom.Vec) []match {
	move := o.move(middle)
	all := make([]match, len(t.matches))
	for i, m := range t.matches {
		for axis, stretch := range o.Stretch {
			m.place[axis] += stretch * (m.place[axis] - middle[axis])
		}
		m.place = geom.Transform(move, m.place)
		m.inset = o.Spread * t.focal
		all[i] = m
	}
	return all
}
