package relax

import (
	"context"
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/parts/fitset"
)

// capGap is the duality gap at which a cap is good enough: 0.2 is at most 10% of the angle. The residual gets
// no such allowance: a little of it can pay for weight on far rotations, and the solve would stop at a half turn.
const capGap = 0.2

// Cap proves that |ρ| is at most some length on a fit set, and returns it. Later proofs take that as a constraint.
// Without it they are loose, since a little weight on far rotations adds little to the mean cost.
func (t *Task) Cap(ctx context.Context) (float64, error) {
	t.leastGap = capGap
	proof, err := t.Prove(ctx, RotationBall)
	t.leastGap = 0
	if err != nil {
		return 0, err
	}
	squared, ok := proof.Shape(nil)
	if !ok {
		return 0, ErrRounding
	}
	t.capSquared = squared[0]
	return math.Sqrt(t.capSquared), nil
}

// fitConstraints gives the faces "the centroid is in front" and, once it is proved, "|ρ| is within the cap"; and the
// quadratic level - cost.
func (m *model) fitConstraints(t *Task) (faces, quadratics []interval) {
	width := len(m.faces.generators)
	place := m.place(t.Set)

	var sum [3]interval
	for _, point := range t.Set.Points {
		for column, b := range point {
			sum[column] = sum[column].plus(exact(b))
		}
	}
	var front form
	m.add(&front, exact(float64(len(t.Set.Points))), &place[2])
	for column, b := range sum {
		m.add(&front, b, &m.rotation[6+column])
	}
	faces = append(faces, front[:width]...)

	if t.capSquared > 0 {
		var within form
		m.add(&within, exact(t.capSquared), &m.one)
		for i := 1; i <= 3; i++ {
			m.add(&within, exact(-4), &m.squares[i][i])
		}
		faces = append(faces, within[:width]...)
	}

	if t.slack[t.Order] == nil {
		t.slack[t.Order] = m.slack(t.Set, place)
	}
	return faces, t.slack[t.Order]
}

// slack is level - cost, from the rows as they were given: a reduced copy would be rounded.
func (m *model) slack(s *Set, place [3]form) []interval {
	pose := slices.Concat(m.rotation[:], place[:], []form{m.one})
	residuals := make([]form, len(s.Fit.Rows)/fitset.Width)
	for i, x := range s.Fit.Rows {
		m.add(&residuals[i/fitset.Width], exact(x), &pose[i%fitset.Width])
	}
	var level form
	m.add(&level, exact(s.Level), &m.one)
	return m.quadratic(m.quadratics, &level, &m.one, residuals, residuals)
}

// fitShare is to a fit set what informationShare is to boxes.
const fitShare = 1.5

// fitFrame whitens the linearised set at the pose of least cost.
func fitFrame(s *Set) (frame, bool) {
	best, pivot := s.Fit.Centre, geom.Centroid(s.Points)
	information := fitset.Information(s.Fit.Rows, best.R, pivot)
	// Where the level is below the least cost, the proof of that works at the same scale.
	margin := math.Abs(s.Level - s.Fit.Least)
	for i := range information {
		information[i] *= fitShare / margin
	}
	f, ok := newFrame(s.Centre, best, pivot, information)
	for i := range f.extent {
		f.extent[i] = f.scale[3+i] + fitset.Swing(s.Fit, geom.Column(f.axes, i))
	}
	return f, ok
}
