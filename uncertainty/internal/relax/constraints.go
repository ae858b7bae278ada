package relax

import "slue/internal/ground/geom"

// A family is polynomials that are non-negative on the set, each a row of weights on its table's generators.
type family struct {
	table   *table
	weights []interval
	pairs   bool
}

// model is the pose set as polynomials, in interval arithmetic from the problem's data.
type model struct {
	*ring
	centre   geom.Pose
	centreR  []interval // R̄
	turn     [4]form    // (w, v), above order 1
	squares  [4][4]form // (w, v)·(w, v)'
	rotation [9]form    // R
	shift    [3]form    // d
	place    [3]form    // t
	families []family   // the moment matrix first
}

func newModel(t *Task) *model {
	m := &model{ring: rings[t.Order](), centre: t.Centre, centreR: orthogonal(t.Centre.R[:])}
	m.setRotation(orthogonal(t.substitution.turn[:]))
	m.setShift(&t.substitution)

	m.families = append(m.families, family{table: m.moment, weights: []interval{exact(1)}})
	table, faces := t.set.faces(m, t)
	several := len(faces) > len(table.generators)
	m.families = append(m.families, family{table: table, weights: faces, pairs: several && t.Order == 1})
	if t.quadratics[t.Order] == nil {
		t.quadratics[t.Order] = t.set.quadratics(m)
	}
	if quadratics := t.quadratics[t.Order]; quadratics != nil {
		m.families = append(m.families, family{table: m.quadratics, weights: quadratics})
	}
	if t.Order == 1 {
		return m
	}

	w := &m.turn[0]
	m.families = append(m.families,
		family{table: m.hemisphere, weights: []interval{w[0], w[uAt], w[linearAt], w[linearAt+1], w[linearAt+2]}},
		family{table: m.limit, weights: m.limitConstraint(t.limit)})
	if several {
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
			m.add(&m.rotation[e/3*3+column], m.centreR[e%3*3+column], &entry)
		}
	}
}

func (m *model) setShift(sub *substitution) {
	axes := orthogonal(sub.axes[:])
	for i := range m.shift {
		d := &m.shift[i]
		for j := range 3 {
			d[shiftAt+j] = axes[3*i+j]
			d[linearAt+j] = exact(sub.shear[3*i+j])
		}
		if m.order == 1 {
			for e, curvature := range sub.curvature {
				d[squareAt+e] = exact(curvature[i])
			}
		}
		m.add(d, exact(sub.origin[i]), &m.one)

		m.place[i] = *d
		m.add(&m.place[i], exact(m.centre.T[i]), &m.one)
	}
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
