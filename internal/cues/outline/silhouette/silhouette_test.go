package silhouette

import (
	"math"
	"slices"
	"testing"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object/mesh"
)

// ring is a torus, which has a hole and hides parts of itself.
func ring() *mesh.Mesh {
	const round, through = 40, 14
	m := &mesh.Mesh{}
	number := func(i, j int) int32 { return int32(i%round*through + j%through) }
	for i := range round {
		for j := range through {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / round)
			up, out := math.Sincos(2 * math.Pi * float64(j) / through)
			m.Vertices = append(m.Vertices, geom.Vec{(0.07 + 0.025*out) * cos, (0.07 + 0.025*out) * sin, 0.3 + 0.025*up})
			m.Colours = append(m.Colours, [3]uint8{200, uint8(6 * i), 0})
			m.Faces = append(m.Faces, [3]int32{number(i, j), number(i+1, j), number(i, j+1)}, [3]int32{number(i+1, j), number(i+1, j+1), number(i, j+1)})
		}
	}
	return m
}

func poseAt(seed uint64, s *Shape, distance float64) geom.Pose {
	rng := posetest.Rand(seed)
	r := posetest.Rotation(rng)
	place := geom.Scale(distance, geom.Unit(geom.Vec{rng.Float64() - 0.5, rng.Float64() - 0.5, 0.6}))
	return geom.Pose{R: r, T: geom.Sub(place, geom.Apply(r, s.Centre))}
}

// hits tries a ray against every face.
func hits(m *mesh.Mesh, pose geom.Pose, ray geom.Vec) bool {
	back := geom.Invert(pose)
	ray = geom.Apply(back.R, ray)
	return slices.ContainsFunc(m.Faces, func(face [3]int32) bool {
		var sides [3]float64
		for i := range face {
			sides[i] = geom.Dot(ray, geom.Cross(geom.Sub(m.Vertices[face[i]], back.T), geom.Sub(m.Vertices[face[(i+1)%3]], back.T)))
		}
		return slices.Min(sides[:]) >= 0 || slices.Max(sides[:]) <= 0
	})
}

func everywhere(geom.Vec) bool { return true }

func TestPointsLieWhereRaysBeginToMiss(t *testing.T) {
	open, unwound := ring(), ring()
	open.Faces = open.Faces[200:]
	for i := 0; i < len(unwound.Faces); i += 3 {
		slices.Reverse(unwound.Faces[i][:])
	}
	for name, m := range map[string]*mesh.Mesh{"whole": ring(), "open": open, "wound both ways": unwound} {
		shape, wrong := New(m), 0
		for seed := range uint64(4) {
			pose := poseAt(seed, shape, 0.15*float64(1+seed*seed))
			o := shape.Outline(pose, 48, everywhere)
			for _, p := range o.Points {
				moved := func(steps float64) [2]float64 {
					return [2]float64{p.At[0] + steps*p.Outwards[0], p.At[1] + steps*p.Outwards[1]}
				}
				if !p.Real || !hits(m, pose, o.Ray(moved(-0.01))) || hits(m, pose, o.Ray(moved(0.01))) || !o.Covers(moved(-1.5)) || o.Covers(moved(1.5)) {
					wrong++
				}
				if angle := geom.Angle(o.Ray(p.At), geom.Transform(pose, p.Place)); p.Real && (angle > 1e-7 || math.Abs(p.Colour[0]-200) > 1e-9) {
					t.Errorf("%s: a point of colour %v is %g off its ray", name, p.Colour, angle)
				}
			}
		}
		// A line through a sharp notch meets the outline twice.
		if wrong > 5 {
			t.Errorf("%s: %d of 192 points are not on the outline", name, wrong)
		}
	}
}

func TestAHoleIsOutlinedByItsLength(t *testing.T) {
	shape, inner := New(ring()), 0
	for _, p := range shape.Outline(geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, 2}}, 140, everywhere).Points {
		if math.Hypot(p.Place[0], p.Place[1]) < 0.07 {
			inner++
		}
	}
	if inner < 43 || inner > 47 {
		t.Errorf("%d points are on the hole's rim, which is 45 of 140 parts of the outline", inner)
	}
}

func TestPointsCrowdIntoWhatIsSeen(t *testing.T) {
	shape, pose := New(ring()), geom.Pose{R: geom.Identity, T: geom.Vec{0, 0, 2}}
	o := shape.Outline(pose, 96, func(ray geom.Vec) bool { return ray[0] > 0 })
	if len(o.Points) != 96 || slices.ContainsFunc(o.Points, func(p Point) bool { return p.At[0] < -chord }) {
		t.Errorf("%d points, some of them unseen", len(o.Points))
	}
	if shape.Outline(pose, 96, func(ray geom.Vec) bool { return ray[0] > 0.04*ray[2] }) != nil {
		t.Error("a sliver gave an outline")
	}
}

func TestNoPoseMakesItPanic(t *testing.T) {
	shape := New(ring())
	for seed := range uint64(60) {
		pose := poseAt(seed, shape, []float64{0, 0.03, 0.09, -0.05, 1e300, math.NaN()}[seed%6])
		if o := shape.Outline(pose, 96, everywhere); o != nil && len(o.Points) != 96 {
			t.Errorf("seed %d: %d points", seed, len(o.Points))
		}
	}
}
