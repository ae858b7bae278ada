package outline

import (
	"errors"
	"math"
	"slices"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// Noise divides the outline's errors between each line's own and those of the whole pose, as the keypoints' model does.
type Noise struct {
	// Edge multiplies the deviation that the network gives a line.
	Edge float64 `json:"edge" required:""`
	// These shifts and turns, across and along the line of sight, are in steps by which they move the mesh's rim.
	Across float64 `json:"across" required:""`
	Along  float64 `json:"along" required:""`
	Tilt   float64 `json:"tilt" required:""`
	Roll   float64 `json:"roll" required:""`
	// All of those follow the term's misfit: not at all at 0, and fully at 1.
	Misfit float64 `json:"misfit" required:""`
	// The errors of all the evidence so far are multiplied by Scale, and divided by the share that is seen to the power
	// Unseen. A start that is far off finds few edges.
	Scale  float64 `json:"scale" required:""`
	Unseen float64 `json:"unseen" required:""`
	// Shift and Turn are an error that all the evidence shares, as it does the labels'. They are in steps too.
	Shift float64 `json:"shared_shift" required:""`
	Turn  float64 `json:"shared_turn" required:""`
	// Rigid takes the sum's error for a true turn and shift, and not their first-order image.
	Rigid bool `json:"rigid" required:""`
}

// defaultNoise lies between the tunings of real photos and of renders.
var defaultNoise = Noise{Edge: 1.6, Across: 0.6, Along: 0.2, Tilt: 0.4, Roll: 0.5, Misfit: 0.5, Scale: 1.3, Unseen: 0.6, Shift: 0.5, Turn: 0.7}

func (n *Noise) check() error {
	sizes := []float64{n.Edge, n.Across, n.Along, n.Tilt, n.Roll, n.Scale, n.Shift, n.Turn}
	switch {
	case !(slices.Min(sizes) >= 1e-6 && slices.Max(sizes) <= 1e6):
		return errors.New("noise: each error, and the scale, must be from 1e-6 to 1e6")
	case !(min(n.Misfit, n.Unseen) >= 0 && max(n.Misfit, n.Unseen) <= mostPower):
		return errors.New("noise: misfit and unseen must be from 0 to 4")
	}
	return nil
}

const mostPower = 4

// spread multiplies all of a term's own errors.
func (n *Noise) spread(t *term) float64 { return math.Pow(t.misfit, n.Misfit/2) }

func (n *Noise) widening(t *term) float64 { return n.Scale / math.Pow(t.seen, n.Unseen) }

// play is the error of the whole pose, for a mesh of this radius.
func (n *Noise) play(t *term, radius float64) fitset.Play {
	return t.inMetres(fitset.Play{Across: n.Across, Along: n.Along, Tilt: n.Tilt, Roll: n.Roll}, radius)
}

// inMetres takes a play that is in steps of the rim of a mesh of this radius.
func (t *term) inMetres(p fitset.Play, radius float64) fitset.Play {
	step := t.distance / t.focal
	return fitset.Play{Across: p.Across * step, Along: p.Along * step * t.distance / radius, Tilt: p.Tilt * step / radius, Roll: p.Roll * step / radius}
}

// Rows are the term's, with the error of the whole pose taken out.
func (c *Cue) Rows(measured cues.Term) []float64 {
	t := measured.(*term)
	return c.whitened(t, fitset.Triangle(c.plainRows(t), fitset.Width))
}

func (c *Cue) whitened(t *term, plain []float64) []float64 {
	pose, pivot := c.placed(t)
	return c.Noise.play(t, c.shape.Radius).Whitened(plain, pose, pivot, c.Noise.Edge, c.Noise.spread(t))
}

// Widened is much looser than the sum where few of the lines met an edge.
func (c *Cue) Widened(sum []float64, own cues.Term) []float64 {
	t := own.(*term)
	pose, pivot := c.placed(t)
	shared := t.inMetres(fitset.Play{Across: c.Noise.Shift, Tilt: c.Noise.Turn, Roll: c.Noise.Turn}, c.shape.Radius)
	sum = shared.Whitened(sum, pose, pivot, c.Noise.widening(t), 1)
	if c.Noise.Rigid {
		return fitset.RigidNear(sum, pose, pivot)
	}
	return sum
}

// placed is the object's pose at which a term was measured, and the middle of the mesh in the object's frame.
func (c *Cue) placed(t *term) (pose geom.Pose, middle geom.Vec) {
	move := c.Offset.move(c.shape.Centre)
	return geom.Compose(t.pose, geom.Invert(move)), geom.Transform(move, c.shape.Centre)
}

// plainRows has one for each line, before the noise model.
func (c *Cue) plainRows(t *term) (rows []float64) {
	for _, m := range c.Offset.corrected(t, c.shape.Centre) {
		rows = m.appendRow(rows, 1)
	}
	return rows
}
