package relax

import (
	"context"
	"math"
	"slices"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// FitSet is the poses that cost at most Level, and put the points' centroid in front of the camera.
type FitSet struct {
	Points []geom.Vec
	Fit    *fitset.Fit
	Level  float64
}

// faces are "the centroid is in front" and, once it is proved, "|ρ| is within the cap".
func (s *FitSet) faces(m *model, t *Task) (*table, []interval) {
	width := len(m.faces.generators)
	var sum [3]interval
	for _, point := range s.Points {
		for column, b := range point {
			sum[column] = sum[column].plus(exact(b))
		}
	}
	var front form
	m.add(&front, exact(float64(len(s.Points))), &m.place[2])
	for column, b := range sum {
		m.add(&front, b, &m.rotation[6+column])
	}
	faces := slices.Clone(front[:width])

	if t.capSquared > 0 {
		var within form
		m.add(&within, exact(t.capSquared), &m.one)
		for i := 1; i <= 3; i++ {
			m.add(&within, exact(-4), &m.squares[i][i])
		}
		faces = append(faces, within[:width]...)
	}
	return m.faces, faces
}

// quadratics is level - cost, from the rows as they were given: a reduced copy would be rounded.
func (s *FitSet) quadratics(m *model) []interval {
	pose := slices.Concat(m.rotation[:], m.place[:], []form{m.one})
	residuals := make([]form, len(s.Fit.Rows)/fitset.Width)
	for i, x := range s.Fit.Rows {
		m.add(&residuals[i/fitset.Width], exact(x), &pose[i%fitset.Width])
	}
	var level form
	m.add(&level, exact(s.Level), &m.one)
	return m.quadratic(m.quadratics, &level, &m.one, residuals, residuals)
}

// firstAttempt gives up 0.1% of volume for fewer steps.
func (*FitSet) firstAttempt(t *Task) attempt {
	if t.capSquared == 0 {
		return attempt{width: 1, gap: 1e-2}
	}
	return attempt{width: 0.35, gap: 1e-2}
}

// capGap is the duality gap at which a cap is good enough: 0.2 is at most 10% of the angle. The residual gets
// no such allowance: a little of it can pay for weight on far rotations, and the solve would stop at a half turn.
const capGap = 0.2

// proveCap bounds |ρ|. Without that the other proofs are loose, since a little weight on far rotations adds little to
// the mean cost.
func (*FitSet) proveCap(ctx context.Context, t *Task) (float64, error) {
	proof, err := t.prove(ctx, RotationBall, capGap)
	if err != nil {
		return 0, err
	}
	squared, ok := proof.Shape(nil)
	if !ok {
		return 0, ErrRounding
	}
	t.capSquared = squared[0]
	return geom.AngleOfChord(math.Sqrt(t.capSquared) * RoundUp), nil
}

// fitShare is to a fit set what boxShare is to boxes.
const fitShare = 1.5

// substitution whitens the linearised set at the pose of least cost.
func (s *FitSet) substitution(centre geom.Pose) (substitution, error) {
	best := s.Fit.Centre
	pivot := geom.Centroid(s.Points)
	information := fitset.Information(s.Fit.Rows, best.R, pivot)
	// Where the level is below the least cost, the proof of that works at the same scale.
	margin := math.Abs(s.Level - s.Fit.Least)
	for i := range information {
		information[i] *= fitShare / margin
	}
	sub, ok := newSubstitution(centre, best, pivot, information)
	if !ok {
		return sub, errScaling
	}
	for i := range sub.extent {
		sub.extent[i] = sub.scale[3+i] + fitset.Swing(s.Fit, geom.Column(sub.axes, i))
	}
	return sub, nil
}
