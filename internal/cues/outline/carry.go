package outline

import (
	"slue/internal/cues"
	"slue/internal/cues/outline/edges"
	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

const (
	// A term is firm if so much of the outline is seen, and it fixes each way to move to within so many steps of the rim.
	firmlySeen, firmlyFixed = 0.7, 3
	// A carried term may see this much less than the one that it set out from. More suggests that something is coming before it.
	mostLost = 0.08
	// The expected pose is taken to be good to so many steps.
	expectedWithin = 12
)

// Pose says that a bottle's outline, for one, is not firm: it does not show the turn about the axis.
func (m *meter) Pose(measured cues.Term) (pose geom.Pose, firm bool) {
	t := measured.(*term)
	play := t.inMetres(fitset.Play{Across: firmlyFixed, Along: firmlyFixed, Tilt: firmlyFixed, Roll: firmlyFixed}, m.shape.Radius)
	// In units of that play, the information of a full set of lines must exceed the identity.
	var excess [36]float64
	row := make([]float64, 0, fitset.Width)
	for _, match := range t.matches {
		slopes := play.Slopes(match.appendRow(row, 1), t.pose, m.shape.Centre)
		for e := range excess {
			excess[e] += slopes[e/6] * slopes[e%6]
		}
	}
	for i := range 6 {
		excess[7*i] -= float64(t.lines) / edges.Lines
	}
	_, definite := geom.Cholesky(excess[:])
	pose, _ = m.placed(t)
	return pose, definite && t.seen >= firmlySeen
}

func (m *meter) Carry(shot *cues.Shot, earlier cues.Term, expected geom.Pose, how cues.Carrying) (cues.Term, error) {
	from := earlier.(*term)
	var prior []float64
	side := m.shape.Radius
	for corner := range 8 {
		point := geom.Add(m.shape.Centre, geom.Corner(geom.Vec{side, side, side}, corner))
		at := geom.Project(geom.Identity, geom.Transform(expected, point))
		prior = fitset.BackProjection(prior, geom.Identity, point, at, from.focal/from.distance/expectedWithin)
	}
	lines := edges.Lines
	if how.Sparse {
		lines = edges.FewLines
	}
	found, err := m.measure(shot, expected, prior, lines)
	if found == nil || found.(*term).seen < from.seen-mostLost {
		return nil, err
	}
	return found, nil
}
