package relax

import (
	"slices"

	"gonum.org/v1/gonum/lapack/lapack64"

	"slue/internal/ground/geom"
)

// Objective names the coordinates e to bound.
type Objective int

// A proof says that e'He ≤ 1 on the set, except where noted.
const (
	// Joint is (d, ρ). At order 1 the proof has a factor w on the terms that mix d and ρ.
	Joint Objective = iota
	// Translation is d.
	Translation
	// Rotation is ρ.
	Rotation
	// Sine is axis·sin(angle).
	Sine
	// Matrix is (vec(R - R̄), d), with R stacked by columns.
	Matrix
	// Quaternion is (q - q̄, d), above order 1. q̄ is R̄'s quaternion (w, x, y, z) with w ≥ 0, and q·q̄ ≥ 0.
	Quaternion
	// TranslationBall is |d|, and RotationBall is |ρ|.
	TranslationBall
	RotationBall
	// FreeTranslationBall and FreeRotationBall are balls that choose their own centre. G is [E|x|² E[x]'; E[x] I],
	// whose determinant is the variance, and the proof says that H₀₀|x|² + 2·Σ H₀ᵢxᵢ + Σ Hᵢᵢ ≤ 1. They need order 2.
	FreeTranslationBall
	FreeRotationBall
)

// summands gives vectors of forms x such that G is the sum of E[x·x'].
func (m *model) summands(objective Objective) [][]form {
	switch objective {
	case Translation:
		return [][]form{m.shift[:]}
	case Rotation:
		return m.rotationSummands()
	case Sine:
		return [][]form{m.doubled(m.squares[0][1:])}
	case Matrix:
		e := make([]form, 9)
		for i := range e {
			e[i] = m.rotation[i%3*3+i/3]
			m.add(&e[i], m.centreR[i%3*3+i/3].times(exact(-1)), &m.one)
		}
		return [][]form{append(e, m.shift[:]...)}
	case Quaternion:
		e := make([]form, 4)
		moved := m.turn
		m.add(&moved[0], exact(-1), &m.one)
		for i, x := range orthogonal(RightProduct(m.centre.R)) {
			m.add(&e[i/4], x, &moved[i%4])
		}
		return [][]form{append(e, m.shift[:]...)}
	case TranslationBall:
		return singly([][]form{m.shift[:]})
	case RotationBall:
		return singly(m.rotationSummands())
	case FreeTranslationBall:
		return m.bordered(m.shift[:])
	case FreeRotationBall:
		return m.bordered(m.doubled(m.turn[1:]))
	default:
		summands := m.rotationSummands()
		for c, summand := range summands {
			summands[c] = append(make([]form, 3, 6), summand...)
		}
		copy(summands[0], m.shift[:])
		return summands
	}
}

// rotationSummands sums to ρ·ρ'. At order 1, v is no form, but v·v' is the sum of (q[c]·v)·(q[c]·v)'.
func (m *model) rotationSummands() [][]form {
	if m.order > 1 {
		return [][]form{m.doubled(m.turn[1:])}
	}
	summands := make([][]form, 4)
	for c := range summands {
		summands[c] = m.doubled(m.squares[c][1:])
	}
	return summands
}

func (m *model) doubled(forms []form) []form {
	twice := make([]form, len(forms))
	for i := range forms {
		m.add(&twice[i], exact(2), &forms[i])
	}
	return twice
}

func (m *model) bordered(x []form) [][]form {
	summands := make([][]form, len(x))
	for c := range summands {
		summands[c] = make([]form, 1+len(x))
		summands[c][0] = x[c]
		summands[c][1+c] = m.one
	}
	return summands
}

func singly(summands [][]form) (each [][]form) {
	for _, summand := range summands {
		for i := range summand {
			each = append(each, summand[i:i+1])
		}
	}
	return each
}

// RightProduct is the 4×4 matrix that takes q to q∘q̄, where q̄ is the quaternion of r.
func RightProduct(r geom.Mat) []float64 {
	matrix := make([]float64, 16)
	for j := range 4 {
		var unit geom.Quat
		unit[j] = 1
		for i, x := range geom.QuatMul(unit, geom.ToQuat(r)) {
			matrix[4*i+j] = x
		}
	}
	return matrix
}

// whitening is a lower triangular T for which T·G·T' is about I when the moments have these sizes.
func (m *model) whitening(summands [][]form, sizes []float64) ([]float64, bool) {
	n := len(summands[0])
	t := make([]float64, n*n)
	for _, summand := range summands {
		for i := range n {
			for j := range i + 1 {
				for a := range m.width {
					t[i*n+j] += summand[i][a].value * summand[j][a].value * sizes[m.times[a][a]]
				}
			}
		}
	}
	for i := range n {
		t[i*n+i] *= 1 + 1e-13
	}
	factor, ok := geom.Cholesky(t)
	return t, ok && lapack64.Trtri(factor)
}

// combined is matrix·summand, in the memory of spare if that is large enough.
func (m *model) combined(spare []form, matrix []float64, summand []form) []form {
	n := len(summand)
	result := slices.Grow(spare[:0], n)[:n]
	clear(result)
	for i, x := range matrix {
		m.add(&result[i/n], exact(x), &summand[i%n])
	}
	return result
}

// volume is T·G·T' as the solver takes it.
func (m *model) volume(summands [][]form, whitening []float64) [][]float64 {
	n := len(summands[0])
	moments := len(m.monomials)
	entries := make([][]float64, triangle(n))
	memory := make([]float64, triangle(n)*moments)
	for e := range entries {
		entries[e] = memory[e*moments:][:moments]
	}
	var summand []form
	for _, plain := range summands {
		summand = m.combined(summand, whitening, plain)
		for i := range n {
			for j := range i + 1 {
				entry := entries[packed(i, j)]
				right := summand[i][:m.width]
				for a, x := range summand[j][:m.width] {
					if x.value == 0 {
						continue
					}
					for b, at := range m.times[a][:len(right)] {
						entry[at] += x.value * right[b].value
					}
				}
			}
		}
	}
	return entries
}
