package solver_test

import (
	"context"
	"flag"
	"fmt"
	"image/color"
	"log"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"slue/solver"
)

var figure = flag.String("figure", "", "where to draw the hierarchy, as in ../docs/hierarchy.png")

// A bow tie, as quadratics that are non-negative on it: coefficients of 1, x, y, x², xy and y². It is the unit disc
// less two bites, cut by four lines.
var bowTie = []float64{
	1, 0, 0, -1, 0, -1,
	0.12, 0.5, -1.9, 1, 0, 1,
	0.3, -0.5, 2.1, 1, 0, 1,
	0.55, -0.2, -1, 0, 0, 0,
	0.35, -0.3, 1, 0, 0, 0,
	0.75, -1, 0.1, 0, 0, 0,
	0.7, 1, 0.2, 0, 0, 0,
}

// monomial numbers x^i·y^j by degree, so that those up to a degree come first.
func monomial(i, j int) int { return (i+j)*(i+j+1)/2 + j }

func upTo(degree int) (powers [][2]int) {
	for d := range degree + 1 {
		for j := range d + 1 {
			powers = append(powers, [2]int{d - j, j})
		}
	}
	return powers
}

// localiser describes E[g·b·b'], for b the monomials up to one degree and g a polynomial of another.
func localiser(basisDegree, degree int) *solver.Pattern {
	basis := upTo(basisDegree)
	var products []int
	for i, a := range basis {
		for _, b := range basis[:i+1] {
			products = append(products, monomial(a[0]+b[0], a[1]+b[1]))
		}
	}
	var index [][]int
	for p, product := range upTo(2 * basisDegree) {
		index = append(index, nil)
		for _, g := range upTo(degree) {
			index[p] = append(index[p], monomial(product[0]+g[0], product[1]+g[1]))
		}
	}
	return solver.NewPattern(len(basis), products, index)
}

// ellipse is the packed H with (x, y)·H·(x, y)' ≤ 1 on the set, from one order of the hierarchy.
func ellipse(order int) [3]float64 {
	moments := len(upTo(2 * order))
	p := &solver.Problem{Scale: slices.Repeat([]float64{1}, moments), Families: []solver.Family{
		{Pattern: localiser(order, 0), Weights: []float64{1}},
		{Pattern: localiser(order-1, 2), Weights: bowTie},
	}}
	for _, entry := range []int{monomial(2, 0), monomial(1, 1), monomial(0, 2)} {
		p.Volume = append(p.Volume, make([]float64, moments))
		p.Volume[len(p.Volume)-1][entry] = 1
	}
	var s solver.Solver
	var d solver.Dual
	s.Reset(p)
	if status := s.Run(context.Background(), 1e-6, 5e-7); status != solver.Solved {
		log.Fatal("not solved")
	}
	s.Dual(&d)
	return [3]float64{d.W[0] / d.Level, d.W[1] / d.Level, d.W[2] / d.Level}
}

func form(h [3]float64, x, y float64) float64 { return h[0]*x*x + 2*h[1]*x*y + h[2]*y*y }

// Each order of the hierarchy gives a smaller ellipse round a set that is not convex, until it touches the set.
func Example_hierarchy() {
	var set plotter.XYs
	for i := range 401 * 401 {
		x, y := float64(i%401-200)/200, float64(i/401-200)/200
		inside := true
		for g := range slices.Chunk(bowTie, 6) {
			inside = inside && g[0]+g[1]*x+g[2]*y+g[3]*x*x+g[4]*x*y+g[5]*y*y >= 0
		}
		if inside {
			set = append(set, plotter.XY{X: x, Y: y})
		}
	}
	var ellipses [][3]float64
	for order := 1; order <= 4; order++ {
		h := ellipse(order)
		reach := 0.0
		for _, at := range set {
			reach = max(reach, form(h, at.X, at.Y))
		}
		fmt.Printf("order %d: area %.2f, the set reaches %.2f of it\n", order, math.Pi/math.Sqrt(h[0]*h[2]-h[1]*h[1]), reach)
		ellipses = append(ellipses, h)
	}
	if *figure != "" {
		draw(set, ellipses)
	}
	// Output:
	// order 1: area 3.14, the set reaches 0.77 of it
	// order 2: area 2.07, the set reaches 0.83 of it
	// order 3: area 1.53, the set reaches 0.99 of it
	// order 4: area 1.53, the set reaches 0.99 of it
}

func draw(set plotter.XYs, ellipses [][3]float64) {
	p := plot.New()
	dots, err := plotter.NewScatter(set)
	if err != nil {
		log.Fatal(err)
	}
	dots.Color = color.Gray{190}
	dots.Radius = 0.6
	p.Add(dots)
	for i, h := range ellipses {
		line := &plotter.Line{}
		for degrees := range 361 {
			y, x := math.Sincos(float64(degrees) * math.Pi / 180)
			line.XYs = append(line.XYs, plotter.XY{X: x / math.Sqrt(form(h, x, y)), Y: y / math.Sqrt(form(h, x, y))})
		}
		line.Width = 1.5
		line.Color = []color.NRGBA{{230, 159, 0, 255}, {0, 158, 115, 255}, {0, 114, 178, 255}, {A: 255}}[i]
		if i == len(ellipses)-1 {
			line.Dashes = []vg.Length{3, 5}
		}
		p.Add(line)
		p.Legend.Add(fmt.Sprint("order ", i+1), line)
	}
	p.X.Min, p.X.Max = -1.2, 1.6
	p.Y.Min, p.Y.Max = -1.1, 1.1
	p.Legend.Top = true
	if err := p.Save(5.6*vg.Inch, 4.4*vg.Inch, *figure); err != nil {
		log.Fatal(err)
	}
}
