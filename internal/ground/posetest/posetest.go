// Package posetest makes seeded keypoint problems for tests, and samples their pose sets by plain geometry.
package posetest

import (
	"math"
	"math/rand/v2"
	"testing"

	"slue/internal/ground/geom"
)

// Scene is a problem whose true pose fits every box and disc.
type Scene struct {
	K      geom.Mat
	Points []geom.Vec
	Pixels [][2]float64
	Radii  []float64
	Truth  geom.Pose
}

// Rand is the generator for a seed.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x510e)) }

// Gaussian is a standard normal vector.
func Gaussian(rng *rand.Rand) geom.Vec {
	return geom.Vec{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
}

// Rotation is uniform on SO(3).
func Rotation(rng *rand.Rand) geom.Mat {
	return geom.FromQuat(geom.Quat{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
}

func logUniform(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}

// Recipe describes a scene of an object that is 0.2 long.
type Recipe struct {
	Keypoints int
	Thickness [2]float64 // along the other two axes, as shares of the length
	Range     float64    // in lengths
	Focal     float64
	Radii     [2]float64 // least and greatest
	Noise     float64    // the largest error, as a share of the radius
}

// Table is like an object on a table, seen by a VGA camera.
var Table = Recipe{Keypoints: 10, Thickness: [2]float64{0.8, 0.6}, Range: 5, Focal: 570, Radii: [2]float64{4, 8}, Noise: 0.7}

// Scene draws one.
func (r Recipe) Scene(rng *rand.Rand) Scene {
	const length = 0.2
	s := Scene{K: geom.Mat{r.Focal, 0, 320, 0, r.Focal * 1.01, 240, 0, 0, 1}}
	ray := geom.Unit(geom.Vec{rng.Float64() - 0.5, 0.8 * (rng.Float64() - 0.5), 1})
	s.Truth = geom.Pose{R: Rotation(rng), T: geom.Scale(r.Range*length, ray)}
	for range r.Keypoints {
		point := geom.Scale(length, geom.Vec{rng.Float64() - 0.5, r.Thickness[0] * (rng.Float64() - 0.5), r.Thickness[1] * (rng.Float64() - 0.5)})
		radius := logUniform(rng, r.Radii[0], r.Radii[1])
		at := geom.Project(s.K, geom.Transform(s.Truth, point))
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		off := r.Noise * radius * math.Sqrt(rng.Float64())
		s.Points = append(s.Points, point)
		s.Radii = append(s.Radii, radius)
		s.Pixels = append(s.Pixels, [2]float64{at[0] + off*cos, at[1] + off*sin})
	}
	return s
}

// Hard draws 4 to 40 keypoints, solid, planar or nearly collinear, with radii from 0.2 to 50 pixels, at 2 to 200
// lengths from the camera.
func Hard(rng *rand.Rand) Scene {
	r := Recipe{
		Keypoints: int(logUniform(rng, 4, 41)), Thickness: [2]float64{0.3 + 0.7*rng.Float64(), 0.2 + 0.8*rng.Float64()},
		Range: logUniform(rng, 2, 200), Focal: logUniform(rng, 400, 2000), Noise: min(1.2*rng.Float64(), 0.999),
	}
	switch rng.IntN(4) {
	case 0:
		r.Thickness[1] = 0
	case 1:
		thin := logUniform(rng, 1e-3, 0.1)
		r.Thickness = [2]float64{thin, thin}
	}
	least := logUniform(rng, 0.2, 50)
	r.Radii = [2]float64{least, min(50, 2*least)}
	if rng.IntN(5) == 0 {
		r.Radii = [2]float64{0.2, 50}
	}
	return r.Scene(rng)
}

// Fits reports whether a pose puts every keypoint in its box or disc.
func (s Scene) Fits(pose geom.Pose, discs bool) bool {
	for i, point := range s.Points {
		x := geom.Transform(pose, point)
		at := geom.Project(s.K, x)
		du, dv := math.Abs(at[0]-s.Pixels[i][0]), math.Abs(at[1]-s.Pixels[i][1])
		if discs {
			du = math.Sqrt(du*du + dv*dv)
		}
		if !(x[2] > 0 && max(du, dv) <= s.Radii[i]) {
			return false
		}
	}
	return true
}

// Region is the poses that fit.
func (s Scene) Region(discs bool) Region {
	return Region{Holds: func(pose geom.Pose) bool { return s.Fits(pose, discs) }, Inner: s.Truth, Pivot: geom.Centroid(s.Points)}
}

// SkipIfShort leaves a slow test out of make check.
func SkipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("it takes seconds")
	}
}
