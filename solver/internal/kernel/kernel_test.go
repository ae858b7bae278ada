package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// inEachForm runs a test on the vector kernels that this processor has, and on their plain twins.
func inEachForm(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	hadVector, hadWide := vector, wide
	defer func() { vector, wide = hadVector, hadWide }()
	for _, form := range []string{"plain", "vector", "wide"} {
		t.Run(form, func(t *testing.T) {
			vector, wide = form != "plain", form == "wide"
			if vector && !hadVector || wide && !hadWide {
				t.Skip("no such kernels in this build or on this processor")
			}
			test(t, rand.New(rand.NewPCG(1, 2)))
		})
	}
}

func random(rng *rand.Rand, rows, stride int) Matrix {
	m := Matrix{make([]float64, rows*stride), stride}
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
	}
	return m
}

func dense(m Matrix, rows, columns int) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDense(len(m.Data)/m.Stride, m.Stride, m.Data).Slice(0, rows, 0, columns))
}

func TestProductsMatchGonum(t *testing.T) {
	inEachForm(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 100 {
			m, n, k := 4*(1+rng.IntN(4)), 4*(1+rng.IntN(20)), 1+rng.IntN(70)
			a, b, c := random(rng, m, k+1), random(rng, k, n+3), random(rng, m, n+1)
			left, factor := mat.Matrix(dense(a, m, k)), a.Times(-2)
			if trial%2 == 0 {
				a = random(rng, k, m+2)
				left, factor = dense(a, k, m).T(), a.TransposedTimes(-2)
			}
			want := &mat.Dense{}
			edge := c.Data[n]
			want.Mul(left, dense(b, k, n))
			want.Scale(-2, want)
			if trial%3 == 0 {
				want.Add(want, dense(c, m, n))
				MulAdd(c, factor, b, m, n, k)
			} else {
				c.Data[0] = math.NaN()
				Mul(c, factor, b, m, n, k)
			}
			if !mat.EqualApprox(dense(c, m, n), want, 1e-12) || c.Data[n] != edge {
				t.Fatalf("wrong %d×%d×%d product", m, n, k)
			}
		}
	})
}

func TestVectorOperationsMatchGonum(t *testing.T) {
	inEachForm(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 50 {
			x, y := random(rng, 1, n).Data, random(rng, 1, n).Data
			if got := Dot(x, y); math.Abs(got-floats.Dot(x, y)) > 1e-12 {
				t.Errorf("Dot of %d: %g", n, got)
			}
			want := floats.AddScaledTo(make([]float64, n), y, 0.3, x)
			Axpy(y, 0.3, x)
			if !floats.EqualApprox(y, want, 1e-14) {
				t.Errorf("Axpy of %d", n)
			}
		}
	})
}

func TestProgramRunsOnEveryLane(t *testing.T) {
	var p Program
	p.Sum(3, []Term{{0, 1}, {2, 2}}, []Term{{0, 2}})
	p.Reciprocal(4, 3)
	p.Sum(0, nil, []Term{{0, 4}, {1, 1}})
	inEachForm(t, func(t *testing.T, rng *rand.Rand) {
		for _, lanes := range []int{8, 16, 24, 32, 40, 88} {
			m := random(rng, 5, lanes)
			before := slices.Clone(m.Data)
			p.Run(m)
			for lane := range lanes {
				a, b, c := before[lane], before[lanes+lane], before[2*lanes+lane]
				if want := -a/(a*b+c*c-a*c) - b*b; !(math.Abs(m.Data[lane]-want) < 1e-9) {
					t.Fatalf("lane %d of %d: got %g, want %g", lane, lanes, m.Data[lane], want)
				}
			}
		}
	})
}

func TestCholeskySolvesInvertsAndRefuses(t *testing.T) {
	inEachForm(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 3, 4, 13, 70, 171} {
			var a mat.Dense
			root := dense(random(rng, n, 2*n), n, 2*n)
			a.Mul(root, root.T())
			load := func() Matrix {
				u := random(rng, Pad(n), Pad(n))
				for i := range n {
					copy(u.Row(i, n), a.RawRowView(i))
				}
				return u
			}
			u := load()
			inverse := random(rng, Pad(n), Pad(n))
			if !Cholesky(u, n) {
				t.Fatalf("refused a positive definite %d×%d", n, n)
			}
			var want mat.Dense
			if err := want.Inverse(&a); err != nil {
				t.Fatal(err)
			}
			Invert(inverse, u, random(rng, Pad(n), Pad(n)), n)
			x := make([]float64, Pad(n))
			x[n/2] = 1
			Solve(u, x)
			if !mat.EqualApprox(dense(inverse, n, n), &want, 1e-9) || !floats.EqualApprox(x[:n], want.RawRowView(n/2), 1e-9) {
				t.Errorf("wrong inverse or solution at %d", n)
			}
			for _, bad := range []float64{-1, math.NaN()} {
				a.Set(n-1, n-1, bad)
				if Cholesky(load(), n) {
					t.Errorf("accepted %g on the diagonal at %d", bad, n)
				}
			}
		}
	})
}

func TestScatterAddsEveryEntryEvenWherePositionsRepeat(t *testing.T) {
	inEachForm(t, func(t *testing.T, rng *rand.Rand) {
		rows, columns := []int{4, 0, 4, 2}, []int{1, 1, 5, 0}
		h := random(rng, 5, 7)
		values := random(rng, 1, 10).Data
		want := slices.Clone(h.Data)
		for i := range 16 {
			a, b := max(i/4, i%4), min(i/4, i%4)
			want[7*rows[i/4]+columns[i%4]] += 0.5 * values[a*(a+1)/2+b]
		}
		ScatterSymmetric(h, NewIndex(rows), NewIndex(columns), 0.5, values)
		if !floats.EqualApprox(h.Data, want, 1e-14) {
			t.Errorf("got %v, want %v", h.Data, want)
		}
	})
}

func TestScatterAndReachMatchTheirDefinitions(t *testing.T) {
	inEachForm(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 20 {
			positions := make([]int, n+2)
			values := random(rng, 1, n).Data
			x := make([]float64, n)
			got := make([]float64, 5)
			want := make([]float64, 5)
			reach := 2.0
			for a, value := range values {
				positions[a] = rng.IntN(5)
				x[a] = 0.1 + rng.Float64()
				want[positions[a]] += 3 * value
				if value < 0 {
					reach = min(reach, -x[a]/value)
				}
			}
			Scatter(got, NewIndex(positions), 3, values)
			if !floats.EqualApprox(got, want, 1e-12) || Reach(x, values, 2) != reach {
				t.Errorf("%d values: %v, want %v; reach %g, want %g", n, got, want, Reach(x, values, 2), reach)
			}
		}
	})
}

func TestSymmetricKernelsMatchTheirDefinitions(t *testing.T) {
	inEachForm(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{1, 4, 5, 13, 150} {
			a := random(rng, Pad(n), Pad(n)+Tile)
			sum := random(rng, Pad(n), Pad(n))
			zi, zj, si, sj := a.Row(0, Pad(n)), a.Row(1, Pad(n)), a.Row(2, Pad(n)), a.Row(3, Pad(n))
			cross := make([]float64, n*(n+1)/2+Tile)
			AddTranspose(sum, a, n)
			Cross(cross, zi, zj, si, sj, n)
			for k := range n {
				for l := range k + 1 {
					want := zj[k]*si[l] + zi[k]*sj[l]
					if l < k {
						want += zj[l]*si[k] + zi[l]*sj[k]
					}
					if math.Abs(cross[k*(k+1)/2+l]-want) > 1e-12 || sum.Row(l, n)[k] != a.Row(l, n)[k]+a.Row(k, n)[l] {
						t.Fatalf("size %d, entry (%d, %d)", n, k, l)
					}
				}
			}
		}
	})
}
