package relax

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

// The certificate check builds its polynomials with the solver's own code, so it cannot see a wrong one. These tests
// evaluate each at poses, and compare it with plain geometry.

// point is values of the variables, with the pose that they stand for.
type point struct {
	*model
	variables [7]float64
	turn      geom.Quat // (w, v), which may have w < 0
	pose      geom.Pose
}

// newPoint follows the substitution's description, and none of the model's code.
func newPoint(t *Task, q geom.Quat, shift geom.Vec) point {
	sub := t.substitution
	v := geom.Vec(q[1:])
	p := point{model: newModel(t), variables: [7]float64{1 - q[0], v[0], v[1], v[2], shift[0], shift[1], shift[2]}}
	for i, entry := range sub.turn {
		p.turn[i/4] += entry * q[i%4]
	}
	d := geom.Add(sub.origin, geom.Apply(sub.axes, shift))
	sheared := geom.Apply(sub.shear, v)
	if t.Order == 1 {
		p.variables[0] = q[0]
		sheared = geom.Scale(q[0], sheared)
		for i := range 3 {
			for j := range i + 1 {
				d = geom.Add(d, geom.Scale(v[i]*v[j], sub.curvature[packed(i, j)]))
			}
		}
	}
	p.pose = geom.Pose{R: geom.Mul(geom.FromQuat(p.turn), t.Centre.R), T: geom.Add(t.Centre.T, geom.Add(d, sheared))}
	return p
}

// pointAt inverts that, with w ≥ 0.
func pointAt(t *Task, pose geom.Pose) point {
	var q geom.Quat
	turn := geom.ToQuat(geom.Mul(pose.R, geom.Transpose(t.Centre.R)))
	for i, entry := range t.substitution.turn {
		q[i%4] += entry * turn[i/4]
	}
	rest := geom.Sub(pose.T, newPoint(t, q, geom.Vec{}).pose.T)
	return newPoint(t, q, geom.Apply(geom.Transpose(t.substitution.axes), rest))
}

func (p point) moment(index int) float64 {
	value := 1.0
	for k, x := range p.variables {
		value *= math.Pow(x, float64(p.monomials[index].power(variables[k])))
	}
	return value
}

// unit is the first generator, by which a table's first row of moments is multiplied.
func (p point) unit() float64 {
	if p.order == 1 {
		return p.variables[0] * p.variables[0]
	}
	return 1
}

func (p point) sum(weights []interval, moments []int) (sum float64) {
	for a, at := range moments {
		sum += weights[a].value * p.moment(at)
	}
	return sum
}

func (p point) form(f form) float64 { return p.sum(f[:], p.times[0]) / p.unit() }

// constraints gives the value of each polynomial of each family but the moment matrix.
func (p point) constraints() (all [][]float64) {
	for _, f := range p.families[1:] {
		var values []float64
		for rest := f.weights; len(rest) > 0; rest = rest[len(f.table.generators):] {
			value := p.sum(rest, f.table.index[0])
			if f.table != p.quadratics {
				value /= p.unit()
			}
			values = append(values, value)
		}
		all = append(all, values)
	}
	return all
}

func quadraticForm(matrix []float64, e []float64) (sum float64) {
	for i, x := range matrix {
		sum += e[i/len(e)] * x * e[i%len(e)]
	}
	return sum
}

// plainConstraints is what docs/method.md says that they are.
func plainConstraints(t *Task, p point) [][]float64 {
	v := geom.Vec(p.turn[1:])
	var faces, quadratics []float64
	switch s := t.set.(type) {
	case *FitSet:
		faces = []float64{float64(len(s.Points)) * geom.Transform(p.pose, geom.Centroid(s.Points))[2], t.capSquared - 4*geom.Dot(v, v)}
		quadratics = []float64{s.Level - posetest.FitCost(s.Fit.Rows, p.pose)}
	case *Boxes:
		if t.Plain {
			faces = []float64{1}
		}
		for _, keypoint := range s.Keypoints {
			x := geom.Transform(p.pose, keypoint.Point)
			at := geom.Project(s.K, x)
			du, dv := at[0]-keypoint.Pixel[0], at[1]-keypoint.Pixel[1]
			radius := keypoint.Radius
			faces = append(faces, x[2]*(radius+du), x[2]*(radius-du), x[2]*(radius+dv), x[2]*(radius-dv))
			if s.Discs {
				quadratics = append(quadratics, x[2]*x[2]*(radius*radius-du*du-dv*dv))
			}
		}
	}
	all := [][]float64{faces}
	if quadratics != nil {
		all = append(all, quadratics)
	}
	if t.Order > 1 {
		d := geom.Sub(p.pose.T, t.Centre.T)
		all = append(all, []float64{p.turn[0]}, []float64{t.limit.ceiling - quadraticForm(t.limit.h, append(d[:], 2*v[0], 2*v[1], 2*v[2]))}, faces)
	}
	return all
}

type sample struct {
	*Task
	name   string
	region posetest.Region
}

// samples are each kind of set at each order, about a centre that is off its best pose by this much.
func samples(t *testing.T, rng *rand.Rand, radius, off float64) (all []sample) {
	t.Helper()
	recipe := posetest.Table
	recipe.Radii = [2]float64{radius, 2 * radius}
	s := recipe.Scene(rng)
	s.K[1] = 0.01
	centre := geom.Displace(s.Truth, [6]float64{off / 10, -off / 20, off / 5, off, off / 2, -off})
	for order := 1; order <= 3; order++ {
		for _, name := range []string{"boxes", "plain", "discs", "fit"} {
			if name == "plain" && order > 1 {
				continue
			}
			var set Set = NewBoxes(s.K, s.Points, s.Pixels, s.Radii, name == "discs")
			region := s.Region(name == "discs")
			if name == "fit" {
				fit := fitOf(t, s)
				set = fit
				region = posetest.FitRegion(s.Points, fit.Fit.Rows, fit.Level, fit.Fit.Centre)
			}
			task := raised(t, set, centre, order)
			task.Plain = name == "plain"
			all = append(all, sample{task, fmt.Sprint(name, " at order ", order), region})
		}
	}
	return all
}

// fitOf has more than 13 rows, and a constant in each.
func fitOf(t *testing.T, s posetest.Scene) *FitSet {
	t.Helper()
	var rows []float64
	for i, b := range s.Points {
		rows = fitset.BackProjection(rows, s.K, b, s.Pixels[i], 2/s.Radii[i])
	}
	fit, err := fitset.New(fitset.Moved(rows, geom.Vec{1e-4, 0, -1e-4}), s.Points, nil)
	if err != nil {
		t.Fatal(err)
	}
	return &FitSet{Points: s.Points, Fit: fit, Level: fit.Least + 10}
}

func raised(t *testing.T, set Set, centre geom.Pose, order int) *Task {
	t.Helper()
	task, err := NewTask(set, centre)
	if err == nil {
		_, err = task.Cap(t.Context())
	}
	for err == nil && task.Order < order {
		err = task.Raise(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	return task
}

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-7*(1+math.Abs(want)) }

func TestEachConstraintIsItsPlainDefinition(t *testing.T) {
	rng := posetest.Rand(5)
	for _, s := range samples(t, rng, 4, 0.2) {
		for range 5 {
			p := newPoint(s.Task, geom.ToQuat(posetest.Rotation(rng)), posetest.Gaussian(rng))
			got, want := p.constraints(), plainConstraints(s.Task, p)
			if !slices.EqualFunc(got, want, func(a, b []float64) bool { return slices.EqualFunc(a, b, near) }) {
				t.Fatalf("%s:\n%v, want\n%v", s.name, got, want)
			}
			for i, tie := range p.ties {
				sum := 0.0
				for _, term := range tie {
					sum += term.Weight * p.moment(term.Index)
				}
				if !near(sum, p.moment(p.free()+i)) {
					t.Fatalf("%s: tie %d does not hold on the sphere", s.name, i)
				}
			}
		}
	}
}

func TestEachObjectiveIsItsPlainDefinition(t *testing.T) {
	rng := posetest.Rand(6)
	for _, s := range samples(t, rng, 4, 0.2) {
		pose := geom.Pose{R: posetest.Rotation(rng), T: posetest.Gaussian(rng)}
		p := pointAt(s.Task, pose)
		e := geom.Offset(s.Centre, pose)
		sine := geom.Scale(p.turn[0], geom.Vec(e[3:]))
		wanted := map[Objective][]float64{Joint: e[:], Translation: e[:3], Rotation: e[3:], Sine: sine[:]}
		for objective, want := range wanted {
			for i, x := range want {
				for j, y := range want {
					got := 0.0
					for _, summand := range p.summands(objective) {
						got += p.form(summand[i]) * p.form(summand[j])
					}
					product := x * y
					if objective == Joint && s.Order == 1 && i < 3 != (j < 3) {
						product *= p.turn[0]
					}
					if !near(got, product) {
						t.Fatalf("%s, objective %d, entry (%d, %d): %g, want %g", s.name, objective, i, j, got, product)
					}
				}
			}
		}
	}
}

// The cap and the limit are not summand of the set's definition: earlier proofs supply them.
func TestProvedConstraintsHoldOnTheWholeSetAndAreNearlyReached(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
	rng := posetest.Rand(7)
	for _, s := range samples(t, rng, 0.5, 0) {
		if s.Order != 2 {
			continue
		}
		measures := map[string]func(geom.Pose) float64{
			"limit": func(pose geom.Pose) float64 {
				e := geom.Offset(s.Centre, pose)
				return quadraticForm(s.limit.h, e[:]) / s.limit.ceiling
			},
		}
		if _, capped := s.set.(*FitSet); capped {
			measures["cap"] = func(pose geom.Pose) float64 {
				e := geom.Offset(s.Centre, pose)
				return geom.Dot(geom.Vec(e[3:]), geom.Vec(e[3:])) / s.capSquared
			}
		}
		for name, measure := range measures {
			rng := posetest.Rand(1)
			pose := s.region.Outermost(rng, s.region.Witnesses(rng, 1000), 3000, measure)
			least := slices.Min(slices.Concat(pointAt(s.Task, pose).constraints()...))
			t.Logf("%s: a pose reaches %.3f of the %s", s.name, measure(pose), name)
			if reached := measure(pose); reached > 1 || reached < 0.4 || least < -1e-9 {
				t.Errorf("%s: a pose reaches %g of the %s, and its least constraint is %g", s.name, reached, name, least)
			}
		}
	}
}
