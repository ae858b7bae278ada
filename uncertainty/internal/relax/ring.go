package relax

import (
	"maps"
	"slices"
	"sync"

	"slue/solver"
)

// A monomial has four bits for the exponent of each variable, so that multiplying is adding.
type monomial uint32

// The first variable is ŵ at order 1. Above, it is û = 1 - ŵ, since ŵ is nearly parallel to 1.
const (
	first monomial = 1 << (4 * iota)
	v1
	v2
	v3
	d1
	d2
	d3
)

var variables = [...]monomial{first, v1, v2, v3, d1, d2, d3}

func (m monomial) power(variable monomial) int { return int(m / variable & 15) }

// A form has a coefficient for each generator. Order 1 uses the first 13:
//
//	order 1:  ŵ², ŵv̂ (3), v̂v̂' (6), d̂ (3)
//	above:    1,  v̂ (3),  v̂v̂' (6), d̂ (3), ûv̂ (3), û
type form [17]interval

const (
	linearAt = 1
	squareAt = 4
	shiftAt  = 10
	mixedAt  = 13
	uAt      = 16
)

// A table says where the entries of some localising matrices are among the moments.
type table struct {
	size       int
	generators []int // each one's own moment
	product    []int
	index      [][]int
	pattern    *solver.Pattern
}

// A ring is the polynomials on the unit sphere of q̂ that one order of the relaxation works with.
type ring struct {
	order     int
	monomials []monomial // the constant first, and those that the sphere ties to the others last
	ties      [][]solver.Term
	at        map[monomial]int

	width int     // how many generators there are
	times [][]int // the moment of two generators' product
	one   form
	qq    [4][4]form
	q     [4]form // above order 1

	moment, faces, quadratics *table
	rows                      *table // faces with no matrix, for their pairs alone
	hemisphere, limit         *table // above order 1
}

var rings = [...]func() *ring{
	1: sync.OnceValue(firstOrderRing),
	2: sync.OnceValue(func() *ring { return higherOrderRing(2) }),
	3: sync.OnceValue(func() *ring { return higherOrderRing(3) }),
}

func generatorsFrom(constant, linear monomial) []monomial {
	return []monomial{constant, linear + v1, linear + v2, linear + v3, 2 * v1, v1 + v2, 2 * v2, v1 + v3, v2 + v3, 2 * v3, d1, d2, d3}
}

// firstOrderRing is homogeneous in q̂, which leaves one relation: |q̂|⁴ = 1.
func firstOrderRing() *ring {
	x := generatorsFrom(2*first, first)
	r := newRing(1, append(products(x, x), 0), 4*first, map[monomial]float64{
		0: 1, 2*first + 2*v1: -2, 2*first + 2*v2: -2, 2*first + 2*v3: -2,
		4 * v1: -1, 4 * v2: -1, 4 * v3: -1, 2*v1 + 2*v2: -2, 2*v1 + 2*v3: -2, 2*v2 + 2*v3: -2,
	})
	r.setGenerators(x)
	r.one[0] = exact(1)
	for i := range 3 {
		r.one[squareAt+packed(i, i)] = exact(1)
	}
	r.moment = r.newTable(x, []monomial{0}, nil)
	r.faces = r.newTable(variables[:4], x, x)
	r.rows = r.newTable(nil, x, x)
	r.quadratics = r.newTable([]monomial{0}, products(x, x), nil)
	return r
}

// higherOrderRing has every monomial up to twice the order, with the relation v̂₃² = 2û - û² - v̂₁² - v̂₂².
func higherOrderRing(order int) *ring {
	upTo := [][]monomial{{0}}
	for degree := range 2 * order {
		upTo = append(upTo, products(upTo[degree], append(variables[:], 0)))
	}
	r := newRing(order, upTo[2*order], 2*v3, map[monomial]float64{first: 2, 2 * first: -1, 2 * v1: -1, 2 * v2: -1})
	x := append(generatorsFrom(0, 0), first+v1, first+v2, first+v3, first)
	r.setGenerators(x)
	r.one[0] = exact(1)
	r.q[0][0], r.q[0][uAt] = exact(1), exact(-1) // ŵ = 1 - û
	for i := range 3 {
		r.q[1+i][linearAt+i] = exact(1)
		r.qq[0][0][squareAt+packed(i, i)] = exact(-1)
		r.qq[0][1+i][mixedAt+i], r.qq[1+i][0][mixedAt+i] = exact(-1), exact(-1)
	}
	basis := func(degree int) []monomial {
		return slices.DeleteFunc(slices.Clone(upTo[degree]), func(m monomial) bool { return m.power(v3) > 1 })
	}
	r.moment = r.newTable(basis(order), []monomial{0}, nil)
	r.faces = r.newTable(basis(order-1), x[:uAt], nil)
	r.rows = r.newTable(nil, x[:uAt], x[:uAt])
	r.quadratics = r.newTable(basis(order-2), products(x[:uAt], x[:uAt]), nil)
	r.hemisphere = r.newTable(basis(order-1), []monomial{0, first, v1, v2, v3}, nil)
	r.limit = r.newTable(basis(order-1), upTo[2], nil)
	return r
}

func products(a, b []monomial) []monomial {
	var all []monomial
	for _, m := range a {
		for _, n := range b {
			all = append(all, m+n)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// newRing ties each multiple of lead, which is a power of one variable, to the others by lead = relation.
func newRing(order int, monomials []monomial, lead monomial, relation map[monomial]float64) *ring {
	r := &ring{order: order, at: map[monomial]int{}}
	tied := func(m monomial) bool {
		return !slices.ContainsFunc(variables[:], func(x monomial) bool { return m.power(x) < lead.power(x) })
	}
	var reduce func(m monomial, weight float64, into map[int]float64)
	reduce = func(m monomial, weight float64, into map[int]float64) {
		if !tied(m) {
			into[r.at[m]] += weight
			return
		}
		for term, coefficient := range relation {
			reduce(m-lead+term, weight*coefficient, into)
		}
	}
	for _, wanted := range []bool{false, true} {
		for _, m := range slices.Sorted(slices.Values(monomials)) {
			if tied(m) == wanted {
				r.at[m] = len(r.monomials)
				r.monomials = append(r.monomials, m)
			}
		}
	}
	for _, m := range r.monomials[slices.IndexFunc(r.monomials, tied):] {
		sum := map[int]float64{}
		reduce(m, 1, sum)
		var tie []solver.Term
		for _, index := range slices.Sorted(maps.Keys(sum)) {
			tie = append(tie, solver.Term{Index: index, Weight: sum[index]})
		}
		r.ties = append(r.ties, tie)
	}
	return r
}

func (r *ring) free() int { return len(r.monomials) - len(r.ties) }

func (r *ring) moments(list []monomial, times monomial) []int {
	index := make([]int, len(list))
	for a, m := range list {
		at, ok := r.at[m+times]
		if !ok {
			// Order 1's generators are not moments themselves. Any product that is looked up later is.
			at = -1
		}
		index[a] = at
	}
	return index
}

func (r *ring) setGenerators(x []monomial) {
	r.width = len(x)
	for _, m := range x {
		r.times = append(r.times, r.moments(x, m))
	}
	r.qq[0][0][0] = exact(1)
	for i := range 3 {
		r.qq[0][1+i][linearAt+i], r.qq[1+i][0][linearAt+i] = exact(1), exact(1)
		for j := range 3 {
			r.qq[1+i][1+j][squareAt+packed(i, j)] = exact(1)
		}
	}
}

// newTable describes E[g·basis·basis'] for g in the span of the generators. The products of the basis are listed
// in the given order, or in any if that is nil.
func (r *ring) newTable(basis, generators, order []monomial) *table {
	if order == nil {
		order = products(basis, basis)
	}
	t := &table{size: len(basis), generators: r.moments(generators, 0)}
	for i, m := range basis {
		for _, n := range basis[:i+1] {
			t.product = append(t.product, slices.Index(order, m+n))
		}
	}
	for _, m := range order {
		t.index = append(t.index, r.moments(generators, m))
	}
	t.pattern = solver.NewPattern(t.size, t.product, t.index)
	return t
}

// add adds s·g to f.
func (r *ring) add(f *form, s interval, g *form) { addScaled(f[:r.width], s, g[:r.width]) }

// addProduct adds f·g to a polynomial that has a coefficient for each moment.
func (r *ring) addProduct(sum []interval, f, g *form) {
	for a, x := range f[:r.width] {
		if x == (interval{}) {
			continue
		}
		for b, at := range r.times[a] {
			sum[at] = sum[at].plus(x.times(g[b]))
		}
	}
}
