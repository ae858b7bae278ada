package overlay

import (
	"math"
	"slices"
	"testing"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/uncertainty"
)

// outside is how far a pixel is beyond a convex polygon, or minus its distance from the nearest side.
func outside(polygon []pixel, at pixel) float64 {
	most := math.Inf(-1)
	for i, from := range polygon {
		to := polygon[(i+1)%len(polygon)]
		if length := math.Hypot(to[0]-from[0], to[1]-from[1]); length > 1e-6 {
			most = max(most, ((to[1]-from[1])*(at[0]-from[0])-(to[0]-from[0])*(at[1]-from[1]))/length)
		}
	}
	return most
}

func TestNoPoseOfTheEllipsoidPassesTheOutline(t *testing.T) {
	view := rectangle(-2000, -2000, 2600, 2600)
	for seed, radius := range []float64{1, 3, 6, 10, 14, 20} {
		rng, recipe := posetest.Rand(uint64(seed)), posetest.Table
		recipe.Radii = [2]float64{radius, radius}
		s := recipe.Scene(rng)
		b := uncertainty.Solve(t.Context(), uncertainty.Problem{K: s.K, Points: s.Points, Pixels: s.Pixels, Radii: s.Radii}, uncertainty.Options{})
		outline := reach(s.K, b.Centre, b.Shape, s.Points, view)
		farthest := func(pose geom.Pose) float64 {
			most := math.Inf(-1)
			for _, point := range s.Points {
				if x := geom.Transform(pose, point); x[2] > 0 && outside(view, geom.Project(s.K, x)) < -1 {
					most = max(most, outside(outline, geom.Project(s.K, x)))
				}
			}
			return most
		}
		ellipsoid := posetest.Region{Holds: b.Contains, Inner: b.Centre}
		witnesses, reached := ellipsoid.Witnesses(rng, 300), math.Inf(-1)
		for few := range slices.Chunk(witnesses, 60) {
			reached = max(reached, farthest(ellipsoid.Outermost(rng, few, 200, farthest)))
		}
		// An outline far from every pose would pass too.
		if reached > 0 || radius <= 6 && reached < -radius {
			t.Errorf("radius %g: a pose gets to %g px beyond the outline", radius, reached)
		}
	}
}

func TestTheCaptionRoundsToTheSafeSide(t *testing.T) {
	a := &estimate.Answer{Probability: 0.89999}
	a.Translation, a.MaxAngle = geom.Mat{0: 1e-6, 4: 1e-6, 8: 0.0821 * 0.0821}, 10.2*math.Pi/180
	if got := Caption(a); got != "89.99% within 8.3 cm and 11 deg" {
		t.Error(got)
	}
}

// Seen from the side that it points away from, a turning arm's tip moves only at second order.
func TestTheOutlineAllowsForALargeTurn(t *testing.T) {
	k, centre, tip := geom.Mat{500, 0, 0, 0, 500, 0, 0, 0, 1}, geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, 1}}, geom.Vec{0.1, 0, 0}
	shape := [36]float64{0: 1e-12, 7: 1e-12, 14: 1e-12, 21: 1e-12, 28: 1e-12, 35: 1}
	outline := reach(k, centre, shape, []geom.Vec{tip}, rectangle(-500, -500, 500, 500))
	for chord := -1.0; chord <= 1; chord += 0.125 {
		if at := geom.Project(k, geom.Transform(geom.Displace(centre, [6]float64{5: chord}), tip)); outside(outline, at) > 0 {
			t.Errorf("%v is outside", at)
		}
	}
}
