package relax

import "errors"

// Task is a set and a relaxation of it.
type Task struct {
	Set   *Set
	Order int
	// Plain is the paper's order 1 on boxes, which asks E[face] ≥ 0 in place of E[face·q·q'] ⪰ 0.
	Plain bool
	// Iterations counts the solver's, over all proofs.
	Iterations int

	frame     *frame
	objective Objective
	// firstJoint is order 1's proof of Joint, from which Raise takes the limit.
	firstJoint *Proof
	limit      limit
	// capSquared is a fit set's proved limit on |ρ|², or zero.
	capSquared float64
	// slack is a fit set's level - cost at each order. It is kept, since its work grows with the number of rows.
	slack [len(rings)][]interval
	// leastGap lets a proof stop early.
	leastGap float64
}

// NewTask starts at order 1.
func NewTask(s *Set) (*Task, error) {
	frameOf := boxFrame
	if s.Fit != nil {
		frameOf = fitFrame
	}
	f, ok := frameOf(s)
	if !ok && s.Fit != nil {
		return nil, errScaling
	}
	if !ok {
		return nil, errors.New("no pose puts the keypoints in front of the camera and near their pixels")
	}
	return &Task{Set: s, Order: 1, frame: &f}, nil
}

// A family is polynomials that are non-negative on the set, each a row of weights on its table's generators.
type family struct {
	table   *table
	weights []interval
	pairs   bool
}

// model is the pose set as polynomials, in interval arithmetic from the problem's data.
type model struct {
	*ring
	turn     [4]form    // (w, v), above order 1
	squares  [4][4]form // (w, v)·(w, v)'
	rotation [9]form    // R
	shift    [3]form    // d
	centre   []interval // R̄
	families []family   // the moment matrix first
}

func newModel(t *Task) *model {
	m := &model{ring: rings[t.Order](), centre: orthogonal(t.Set.Centre.R[:])}
	m.setRotation(orthogonal(t.frame.turn[:]))
	m.setShift(t.frame)

	m.families = append(m.families, family{table: m.moment, weights: []interval{exact(1)}})
	constraints, table := m.boxConstraints, m.faces
	if t.Set.Fit != nil {
		constraints = m.fitConstraints
	} else if t.Plain {
		table = m.rows
	}
	faces, quadratics := constraints(t)
	several := len(faces) > len(table.generators)
	m.families = append(m.families, family{table: table, weights: faces, pairs: several && t.Order == 1})
	if quadratics != nil {
		m.families = append(m.families, family{table: m.quadratics, weights: quadratics})
	}
	if t.Order > 1 {
		w := &m.turn[0]
		m.families = append(m.families,
			family{table: m.hemisphere, weights: []interval{w[0], w[uAt], w[linearAt], w[linearAt+1], w[linearAt+2]}},
			family{table: m.limit, weights: m.limitConstraint(t.limit)})
	}
	if t.Order > 1 && several {
		m.families = append(m.families, family{table: m.rows, weights: faces, pairs: true})
	}
	return m
}

// quaternionSquares lists, for each entry of a rotation matrix, its coefficients on q[i]·q[j].
var quaternionSquares = [9][]struct {
	i, j   int
	weight float64
}{
	{{0, 0, 1}, {1, 1, 1}, {2, 2, -1}, {3, 3, -1}}, {{1, 2, 2}, {0, 3, -2}}, {{1, 3, 2}, {0, 2, 2}},
	{{1, 2, 2}, {0, 3, 2}}, {{0, 0, 1}, {1, 1, -1}, {2, 2, 1}, {3, 3, -1}}, {{2, 3, 2}, {0, 1, -2}},
	{{1, 3, 2}, {0, 2, -2}}, {{2, 3, 2}, {0, 1, 2}}, {{0, 0, 1}, {1, 1, -1}, {2, 2, -1}, {3, 3, 1}},
}

func (m *model) setRotation(turn []interval) {
	for i := range 4 {
		for a := range 4 {
			m.add(&m.turn[i], turn[4*i+a], &m.q[a])
		}
		for j := range i + 1 {
			for a := range 4 {
				m.add(&m.squares[i][j], turn[4*i+a].times(turn[4*j+a]), &m.qq[a][a])
				for b := range a {
					m.add(&m.squares[i][j], turn[4*i+a].times(turn[4*j+b]).plus(turn[4*i+b].times(turn[4*j+a])), &m.qq[a][b])
				}
			}
			m.squares[j][i] = m.squares[i][j]
		}
	}
	for e, terms := range quaternionSquares {
		var entry form
		for _, term := range terms {
			m.add(&entry, exact(term.weight), &m.squares[term.i][term.j])
		}
		for column := range 3 {
			m.add(&m.rotation[e/3*3+column], m.centre[e%3*3+column], &entry)
		}
	}
}

func (m *model) setShift(f *frame) {
	axes := orthogonal(f.axes[:])
	for i := range m.shift {
		d := &m.shift[i]
		for j := range 3 {
			d[shiftAt+j], d[linearAt+j] = axes[3*i+j], exact(f.shear[3*i+j])
		}
		for e := 0; m.order == 1 && e < len(f.curvature); e++ {
			d[squareAt+e] = exact(f.curvature[e][i])
		}
		m.add(d, exact(f.origin[i]), &m.one)
	}
}

// place is t.
func (m *model) place(s *Set) [3]form {
	t := m.shift
	for row := range t {
		m.add(&t[row], exact(s.Centre.T[row]), &m.one)
	}
	return t
}

// quadratic is a·b - left·right, on a table's generators, which must span it.
func (m *model) quadratic(on *table, a, b *form, left, right []form) []interval {
	sum := make([]interval, len(m.monomials))
	m.addProduct(sum, a, b)
	for i := range left {
		var negated form
		m.add(&negated, exact(-1), &right[i])
		m.addProduct(sum, &left[i], &negated)
	}
	weights := make([]interval, len(on.generators))
	for i, at := range on.generators {
		weights[i] = sum[at]
	}
	return weights
}
