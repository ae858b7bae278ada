package depth

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/cues"
	"slue/internal/ground/fitset"
)

// Noise divides the depth's errors between each point's own and those of the whole pose, as the other cues' models do.
type Noise struct {
	// Point multiplies the scatter of a term's points.
	Point float64 `json:"point" required:""`
	// These shifts and turns, across and along the line of sight, are in thousandths of the range by which they move the
	// mesh's rim.
	Across float64 `json:"across" required:""`
	Along  float64 `json:"along" required:""`
	Tilt   float64 `json:"tilt" required:""`
	Roll   float64 `json:"roll" required:""`
	// The errors of all the evidence are multiplied by Scale. They grow with these powers of the term's misfit, of how little
	// of the surface is seen, and of how much is seen through. All three tell a wrong pose that fits in part.
	Scale   float64 `json:"scale" required:""`
	Misfit  float64 `json:"misfit" required:""`
	Unseen  float64 `json:"unseen" required:""`
	Through float64 `json:"through" required:""`
	// Shift and Turn are an error that all the evidence shares, as it does the labels'. They are in thousandths too.
	Shift float64 `json:"shared_shift" required:""`
	Turn  float64 `json:"shared_turn" required:""`
}

// defaultNoise allows for a bias of 4 mm at a metre, and for depth that is two pixels aside of the colour.
var defaultNoise = Noise{Point: 1.5, Across: 3, Along: 4, Tilt: 1.5, Roll: 1.5, Scale: 0.8, Misfit: 0.3, Unseen: 0.4, Through: 0.4, Shift: 1, Turn: 0.7}

const mostPower = 4

func (n *Noise) check() error {
	sizes, powers := []float64{n.Point, n.Across, n.Along, n.Tilt, n.Roll, n.Scale, n.Shift, n.Turn}, []float64{n.Misfit, n.Unseen, n.Through}
	if !(slices.Min(sizes) >= 1e-6 && slices.Max(sizes) <= 1e6 && slices.Min(powers) >= 0 && slices.Max(powers) <= mostPower) {
		return errors.New("noise: misfit, unseen and through must be from 0 to 4, and all else from 1e-6 to 1e6")
	}
	return nil
}

func (n *Noise) widening(t *term) float64 {
	// So much is seen through at the rim of a good pose.
	const usualThrough = 0.05
	return n.Scale * math.Pow(t.misfit, n.Misfit) * math.Pow(1+t.through/usualThrough, n.Through) / math.Pow(t.seen, n.Unseen)
}

// play is the error of the whole pose, for a mesh of this radius.
func (n *Noise) play(t *term, radius float64) fitset.Play {
	unit := t.distance / 1000
	return fitset.Play{Across: n.Across * unit, Along: n.Along * unit, Tilt: n.Tilt * unit / radius, Roll: n.Roll * unit / radius}
}

// Rows are the term's, with the error of the whole pose taken out.
func (c *Cue) Rows(measured cues.Term) []float64 {
	t := measured.(*term)
	return c.whitened(t, c.corrected(t))
}

func (c *Cue) whitened(t *term, p placed) []float64 {
	return c.Noise.play(t, c.radius).Whitened(p.rows, p.pose, p.centre, c.Noise.Point, 1)
}

// Widened trusts the other cues less, the more that depth had to mend. The sum is rigid, since no flipped pose fits depth too.
func (c *Cue) Widened(sum []float64, own cues.Term) []float64 {
	t, split := own.(*term), len(sum)-fitset.Width*fitset.Width
	p := c.corrected(t)
	return fitset.RigidNear(c.joined(t, p, p.released(sum[:split], t), sum[split:]), p.pose, p.centre)
}

// released takes the range of the other cues to be no better than it has proved.
func (p placed) released(prior []float64, t *term) []float64 {
	return fitset.Play{Along: t.mended}.Whitened(prior, p.pose, p.centre, 1, 1)
}

// joined sums a released prior and the term's own rows.
func (c *Cue) joined(t *term, p placed, prior, own []float64) []float64 {
	var others quadratic
	others.addRows(prior, p.pose, p.centre, 1)
	both := others
	both.addRows(own, p.pose, p.centre, 1)
	sum := slices.Concat(prior, own)
	floats.Scale(math.Sqrt(credence(others.excess(both.least()))), sum[:len(prior)])

	shared := Noise{Across: c.Noise.Shift, Along: c.Noise.Shift, Tilt: c.Noise.Turn, Roll: c.Noise.Turn}
	return shared.play(t, c.radius).Whitened(sum, p.pose, p.centre, c.Noise.widening(t), 1)
}
