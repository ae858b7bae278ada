package uncertainty

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty/pnp"
)

// independent takes half of each radius for a standard deviation.
func independent(s posetest.Scene) (covariance []float64) {
	for _, radius := range s.Radii {
		covariance = append(covariance, radius*radius/4, 0, 0, radius*radius/4)
	}
	return covariance
}

// shared adds to that one shift of all keypoints, of this variance.
func shared(s posetest.Scene, variance float64) (covariance []float64) {
	for i := range 2 * len(s.Radii) {
		for j := range 2 * len(s.Radii) {
			x := 0.0
			if i%2 == j%2 {
				x += variance
			}
			if i == j {
				x += s.Radii[i/2] * s.Radii[i/2] / 4
			}
			covariance = append(covariance, x)
		}
	}
	return covariance
}

func fitProblem(t testing.TB, s posetest.Scene, covariance []float64, margin float64) (Problem, posetest.Region) {
	t.Helper()
	fit, err := NewFit(problemOf(s), covariance)
	if err != nil {
		t.Fatal(err)
	}
	p := Problem{Points: s.Points, Rows: fit.Rows, Level: fit.Least + margin, Centre: &fit.Centre}
	return p, posetest.FitRegion(p.Points, p.Rows, p.Level, fit.Centre)
}

// hardFit has the scenes that are hard for boxes, some with a shared error or a far origin, at margins from 0.1 to 10⁴.
func hardFit(t *testing.T, rng *rand.Rand) (Problem, posetest.Region) {
	s := posetest.Hard(rng)
	if rng.IntN(5) == 0 {
		away := posetest.Gaussian(rng)
		for i := range s.Points {
			s.Points[i] = geom.Add(s.Points[i], away)
		}
	}
	covariance := independent(s)
	margin := 3 + 20*rng.Float64()
	if rng.IntN(3) == 0 {
		covariance = shared(s, s.Radii[0]*s.Radii[0])
	}
	if rng.IntN(5) == 0 {
		margin = math.Pow(10, 5*rng.Float64()-1)
	}
	return fitProblem(t, s, covariance, margin)
}

// otherPart is the set as seen from the flipped pose that a flat object allows, if the set holds one apart from its centre.
func otherPart(p Problem, region posetest.Region) (posetest.Region, bool) {
	sight := geom.Unit(geom.Transform(*p.Centre, region.Pivot))
	flipped := *p.Centre
	var mirror geom.Mat
	for e := range mirror {
		mirror[e] = geom.Identity[e] - 2*sight[e/3]*sight[e%3]
	}
	flipped.R = geom.Mul(mirror, geom.Mul(flipped.R, geom.Mat{0: 1, 4: 1, 8: -1}))
	other, err := fitset.New(p.Rows, p.Points, &flipped)
	if err != nil || !region.Holds(other.Centre) || geom.Norm(geom.Log(geom.Mul(other.Centre.R, geom.Transpose(p.Centre.R)))) < 0.1 {
		return region, false
	}
	region.Inner = other.Centre
	return region, true
}

func TestFitSetsAreBoundedAndSoundOnHardProblems(t *testing.T) {
	for _, c := range []struct {
		order, quick, full int
		mostFailed         float64
	}{{1, 200, 10000, 0.001}, {2, 10, 300, 0.01}} {
		count := sampleSize(c.quick, c.full)
		failed, twoMinima := 0, 0
		var reached []float64
		for seed := range uint64(count) {
			rng := posetest.Rand(seed)
			p, region := hardFit(t, rng)
			b := Solve(t.Context(), p, Options{Order: c.order})
			if b.Status == Failed || b.Status == Unbounded || b.Status == OK && b.Order < c.order {
				t.Logf("order %d, seed %d: %s at order %d %s", c.order, seed, b.Status, b.Order, b.Reason)
				failed++
				continue
			}
			reached = append(reached, pushOutwards(t, fmt.Sprint("seed ", seed), b, region, rng, 100)["joint"])
			if other, ok := otherPart(p, region); ok {
				pushOutwards(t, fmt.Sprint("the other part of seed ", seed), b, other, rng, 100)
				twoMinima++
			}
		}
		slices.Sort(reached)
		t.Logf("order %d: %d of %d got no bound; %d have two minima; witnesses reach %.3f of the bound in the median, and at most %.5f",
			c.order, failed, count, twoMinima, reached[len(reached)/2], slices.Max(reached))
		if float64(failed) >= c.mostFailed*float64(count) || count >= 100 && twoMinima < count/20 {
			t.Errorf("order %d: %d of %d failed, and %d have two minima", c.order, failed, count, twoMinima)
		}
	}
}

// In these scenes a half turn costs little more than the level, so a cap that stops early is no cap.
func TestTheCapIsFoundWhereFarRotationsNearlyFit(t *testing.T) {
	for _, seed := range []uint64{50058, 50105, 50341, 50512} {
		p, _ := hardFit(t, posetest.Rand(seed))
		if b := Solve(t.Context(), p, Options{}); b.Status != OK || b.MaxAngle > 1 {
			t.Errorf("seed %d: %s, within %.2f radians", seed, b.Status, b.MaxAngle)
		}
	}
}

// A narrow fit set is nearly an ellipsoid, so its bound must nearly touch it. Any part that is a little too small fails.
func TestANarrowFitSetNearlyFillsItsBound(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(12)
	recipe := posetest.Table
	recipe.Radii = [2]float64{0.5, 1}
	s := recipe.Scene(rng)
	p, region := fitProblem(t, s, shared(s, 0.3), 10)
	for bits := range 8 {
		o := Options{Order: 1 + bits&1, Split: bits&2 != 0, Paper: bits&4 != 0}
		b := Solve(t.Context(), p, o)
		if b.Order != o.Order || o.Paper != (b.H != nil) {
			t.Fatalf("%+v: %s at order %d: %s", o, b.Status, b.Order, b.Reason)
		}
		for part, reached := range pushOutwards(t, fmt.Sprintf("%+v", o), b, region, rng, 1500) {
			if !o.Paper && reached < 0.93 {
				t.Errorf("%+v: no pose is past %.3f of %s", o, reached, part)
			}
		}
	}
}

func TestHigherOrdersTightenAFitSetsBound(t *testing.T) {
	skipIfShort(t)
	rng := posetest.Rand(2)
	recipe := posetest.Table
	recipe.Radii = [2]float64{8, 12}
	s := recipe.Scene(rng)
	p, region := fitProblem(t, s, independent(s), 12)
	before := math.Inf(1)
	for order := 1; order <= 3; order++ {
		b := Solve(t.Context(), p, Options{Order: order})
		pushOutwards(t, fmt.Sprint("order ", order), b, region, rng, 1000)
		if size := geom.LogDet(b.Shape[:]); b.Order != order || !(size < before) {
			t.Errorf("order %d reached %d, with log det %g after %g", order, b.Order, size, before)
		}
		before = geom.LogDet(b.Shape[:])
	}
}

func TestAFitSetsBoundIgnoresHowItsRowsAreWritten(t *testing.T) {
	s := posetest.Table.Scene(posetest.Rand(3))
	p, _ := fitProblem(t, s, independent(s), 10)
	want := Solve(t.Context(), p, Options{})
	scaled := func(factor float64, copies int) Problem {
		q := Problem{Points: p.Points, Level: p.Level * factor * factor * float64(copies)}
		for _, x := range slices.Repeat(p.Rows, copies) {
			q.Rows = append(q.Rows, factor*x)
		}
		return q
	}
	for _, q := range []Problem{scaled(1e-120, 1), scaled(-1e120, 1), scaled(1, 20)} {
		got := Solve(t.Context(), q, Options{Discs: true})
		e := geom.Offset(want.Centre, got.Centre)
		if got.Status != OK || !(math.Abs(geom.LogDet(got.Shape[:])-geom.LogDet(want.Shape[:])) < 0.01) || geom.SquaredDistance(want.Shape[:], e[:]) > 1e-6 {
			t.Errorf("level %g: %s %s, log det %g against %g", q.Level, got.Status, got.Reason, geom.LogDet(got.Shape[:]), geom.LogDet(want.Shape[:]))
		}
	}
}

func TestFitSetsThatCannotBeBoundedSayWhy(t *testing.T) {
	s := posetest.Table.Scene(posetest.Rand(0))
	withoutDepth := func(p *Problem) {
		for row := range slices.Chunk(p.Rows, 13) {
			row[11] = 0
		}
	}
	for _, c := range []struct {
		status Status
		reason string
		change func(p *Problem)
	}{
		{Empty, "below the least cost", func(p *Problem) { p.Level = 0.9 * (p.Level - 10) }},
		{Empty, "below the least cost", func(p *Problem) { p.Level, p.Centre = 0, nil }},
		{Empty, "negative", func(p *Problem) { p.Level = -1 }},
		{Unbounded, "fix no pose", func(p *Problem) { clear(p.Rows) }},
		{Unbounded, "fix no pose", withoutDepth},
		{Unbounded, "beyond 1e9", func(p *Problem) { p.Level = 1e300 }},
		{TooFewKeypoints, "4 of them are independent", func(p *Problem) {
			p.Rows = slices.Repeat(fitset.BackProjection(fitset.BackProjection(nil, s.K, s.Points[0], s.Pixels[0], 1), s.K, s.Points[1], s.Pixels[1], 1), 3)
		}},
		{Invalid, "168 numbers", func(p *Problem) { p.Rows = p.Rows[1:] }},
		{Invalid, "0 numbers", func(p *Problem) { p.Rows = []float64{} }},
		{Invalid, "rows: an entry", func(p *Problem) { p.Rows[5] = math.NaN() }},
		{Invalid, "level is not", func(p *Problem) { p.Level = math.Inf(1) }},
		{Invalid, "points: there are none", func(p *Problem) { p.Points = nil }},
	} {
		p, _ := fitProblem(t, s, independent(s), 10)
		c.change(&p)
		if b := Solve(t.Context(), p, Options{}); b.Status != c.status || !strings.Contains(b.Reason, c.reason) {
			t.Errorf("got %s %q, want %s %q", b.Status, b.Reason, c.status, c.reason)
		}
	}
}

func TestALevelAtTheLeastCostStillGetsABound(t *testing.T) {
	for _, noise := range []float64{0, 0.7} {
		recipe := posetest.Table
		recipe.Noise = noise
		s := recipe.Scene(posetest.Rand(1))
		p, _ := fitProblem(t, s, independent(s), 0)
		if b := Solve(t.Context(), p, Options{}); b.Status != OK || geom.LongestAxis(b.Translation) > 1e-3 {
			t.Errorf("noise %g: %s %s, %g long", noise, b.Status, b.Reason, geom.LongestAxis(b.Translation))
		}
	}
}

// With Gaussian errors of the stated covariance, the true pose's score is χ² with 6 degrees of freedom.
func TestScoresOfGaussianErrorsAreChiSquared(t *testing.T) {
	skipIfShort(t)
	const frames, shift = 400, 2.0
	rng := posetest.Rand(7)
	recipe := posetest.Table
	origin := geom.Vec{0.1, 0, 0}
	recipe.Noise = 0
	recipe.Radii = [2]float64{0.5, 3}
	var whole, blocks float64
	for range frames {
		s := recipe.Scene(rng)
		common := posetest.Gaussian(rng)
		truth := Pose{R: s.Truth.R, T: geom.Add(s.Truth.T, origin)}
		score := func(covariance []float64) float64 {
			fit, err := NewFit(Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Origin: origin}, covariance)
			if err != nil {
				t.Fatal(err)
			}
			return fit.Score(truth) / frames
		}
		var slanted []float64
		for i, radius := range s.Radii {
			u, v := radius/2*rng.NormFloat64(), radius/2*rng.NormFloat64()
			s.Pixels[i] = [2]float64{s.Pixels[i][0] + u, s.Pixels[i][1] + 2*u + v}
			slanted = append(slanted, radius*radius/4, radius*radius/2, radius*radius/2, 5*radius*radius/4)
		}
		blocks += score(slanted)
		for i, radius := range s.Radii {
			for axis, at := range geom.Project(s.K, geom.Transform(s.Truth, s.Points[i])) {
				s.Pixels[i][axis] = at + radius/2*rng.NormFloat64() + shift*common[axis]
			}
		}
		whole += score(shared(s, shift*shift))
	}
	if allowed := 3 * math.Sqrt(12.0/frames); math.Abs(whole-6) > allowed || math.Abs(blocks-6) > allowed {
		t.Errorf("mean scores %g and %g, want 6", whole, blocks)
	}
}

func TestNewFitLeavesOutMissingKeypointsAndNamesFaults(t *testing.T) {
	s := posetest.Table.Scene(posetest.Rand(0))
	fewer := posetest.Scene{K: s.K, Points: s.Points[2:], Pixels: s.Pixels[2:], Radii: s.Radii[2:]}
	want, _ := NewFit(problemOf(fewer), shared(fewer, 4))
	p := problemOf(s)
	covariance := shared(s, 4)
	p.Pixels = slices.Clone(p.Pixels)
	p.Pixels[1] = [2]float64{math.NaN(), math.NaN()}
	covariance[0] = math.Inf(1)
	if got, err := NewFit(p, covariance); err != nil || !slices.Equal(got.Rows, want.Rows) {
		t.Errorf("the missing keypoints count (%v)", err)
	}
	behind := Pose{R: s.Truth.R, T: geom.Scale(-1, s.Truth.T)}
	if !math.IsInf(want.Score(behind), 1) {
		t.Errorf("a pose behind the camera scores %g", want.Score(behind))
	}

	for reason, covariance := range map[string][]float64{
		"36 numbers for 10":       independent(s)[4:],
		"keypoint 9's is not":     append(independent(s)[4:], 1, 2, 2, 1),
		"keypoint 0's is not":     append([]float64{1, 0.5, 0, 1}, independent(s)[4:]...),
		"pixel_covariance is not": shared(s, -1.5),
	} {
		if _, err := NewFit(problemOf(s), covariance); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%v, want %q", err, reason)
		}
	}
	if _, err := NewFit(problemOf(s), append(slices.Repeat([]float64{math.Inf(1)}, 28), independent(s)[28:]...)); !errors.Is(err, pnp.ErrTooFew) {
		t.Error(err)
	}
}

// BenchmarkFitKeypoints goes from pixels and their covariances to the verified bound.
func BenchmarkFitKeypoints(b *testing.B) {
	for _, n := range []int{8, 128} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			recipe := posetest.Table
			seed := uint64(0)
			recipe.Keypoints = n
			for b.Loop() {
				seed++
				s := recipe.Scene(posetest.Rand(seed % 8))
				p, _ := fitProblem(b, s, independent(s), 10)
				if got := Solve(b.Context(), p, Options{}); got.Status != OK {
					b.Fatal(got.Reason)
				}
			}
		})
	}
}
