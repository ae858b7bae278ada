package camera

import (
	"math"

	"slue/internal/ground/geom"
)

// A lens works on normalised coordinates (x/z, y/z).
type lens interface {
	distort(at [2]float64) [2]float64
	undistort(distorted [2]float64) ([2]float64, bool)
	// unfolded reports whether the model moves steadily outwards all the way from the axis to at. Beyond its first
	// fold, a polynomial maps rays that the camera cannot see back into the image.
	unfolded(at [2]float64) bool
}

type pinhole struct{}

func (pinhole) distort(at [2]float64) [2]float64                  { return at }
func (pinhole) undistort(distorted [2]float64) ([2]float64, bool) { return distorted, true }
func (pinhole) unfolded([2]float64) bool                          { return true }

// rational is OpenCV's model: k1 k2 p1 p2 k3 k4 k5 k6, a thin prism s1 to s4, and the sensor's tilt τx τy.
type rational struct {
	d    [14]float64
	tilt geom.Mat
}

func newRational(d []float64) *rational {
	l := &rational{}
	copy(l.d[:], d)
	r := geom.Mul(geom.Exp(geom.Vec{0, -l.d[13], 0}), geom.Exp(geom.Vec{-l.d[12], 0, 0}))
	l.tilt = geom.Mul(geom.Mat{r[8], 0, -r[2], 0, r[8], -r[5], 0, 0, 1}, r)
	return l
}

func (l *rational) distort(at [2]float64) [2]float64 {
	d := &l.d
	x, y := at[0], at[1]
	r2 := x*x + y*y
	radial := (1 + r2*(d[0]+r2*(d[1]+r2*d[4]))) / (1 + r2*(d[5]+r2*(d[6]+r2*d[7])))
	across := x*radial + 2*d[2]*x*y + d[3]*(r2+2*x*x) + r2*(d[8]+r2*d[9])
	down := y*radial + 2*d[3]*x*y + d[2]*(r2+2*y*y) + r2*(d[10]+r2*d[11])
	if d[12] == 0 && d[13] == 0 {
		return [2]float64{across, down}
	}
	return geom.Project(geom.Identity, geom.Apply(l.tilt, geom.Vec{across, down, 1}))
}

func (l *rational) undistort(distorted [2]float64) ([2]float64, bool) {
	return invert(l.distort, l.unfolded, distorted)
}

func (l *rational) unfolded(at [2]float64) bool { return l.mild(at) || outwards(l.distort, at) }

// mild reports whether, out to this radius, the terms of a five-coefficient lens are too small to fold it. They
// then take less than half from the slope along any ray.
func (l *rational) mild(at [2]float64) bool {
	d := &l.d
	r2 := at[0]*at[0] + at[1]*at[1]
	radial := r2 * (3*math.Abs(d[0]) + r2*(5*math.Abs(d[1])+7*r2*math.Abs(d[4])))
	tangential := 6 * math.Sqrt(r2) * (math.Abs(d[2]) + math.Abs(d[3]))
	return radial+tangential < 0.5 && zeros(d[5:])
}

// modified is RealSense's modified Brown-Conrady model, k1 k2 p1 p2 k3, whose tangential part follows the radial one.
type modified [5]float64

func (d modified) distort(at [2]float64) [2]float64 {
	r2 := at[0]*at[0] + at[1]*at[1]
	radial := 1 + r2*(d[0]+r2*(d[1]+r2*d[4]))
	x, y := radial*at[0], radial*at[1]
	return [2]float64{x + 2*d[2]*x*y + d[3]*(r2+2*x*x), y + 2*d[3]*x*y + d[2]*(r2+2*y*y)}
}

func (d modified) undistort(distorted [2]float64) ([2]float64, bool) {
	return invert(d.distort, d.unfolded, distorted)
}
func (d modified) unfolded(at [2]float64) bool { return outwards(d.distort, at) }

// equidistant is OpenCV's fisheye model, a polynomial in the angle from the axis.
type equidistant [4]float64

// widestAngle is where pinhole pixels, which grow as its tangent, stop being of use.
const widestAngle = 88 * math.Pi / 180

func (k equidistant) ofAngle(angle [2]float64) [2]float64 {
	a2 := angle[0]*angle[0] + angle[1]*angle[1]
	factor := 1 + a2*(k[0]+a2*(k[1]+a2*(k[2]+a2*k[3])))
	return [2]float64{factor * angle[0], factor * angle[1]}
}

func radially(f func(float64) float64, at [2]float64) [2]float64 {
	r := math.Hypot(at[0], at[1])
	if r == 0 {
		return at
	}
	return [2]float64{at[0] * f(r) / r, at[1] * f(r) / r}
}

func (k equidistant) distort(at [2]float64) [2]float64 { return k.ofAngle(radially(math.Atan, at)) }
func (k equidistant) unfolded(at [2]float64) bool {
	return outwards(k.ofAngle, radially(math.Atan, at))
}

func (k equidistant) undistort(distorted [2]float64) ([2]float64, bool) {
	angle, ok := invert(k.ofAngle, func(angle [2]float64) bool { return outwards(k.ofAngle, angle) }, distorted)
	return radially(math.Tan, angle), ok && math.Hypot(angle[0], angle[1]) < widestAngle
}

func outwards(f func([2]float64) [2]float64, at [2]float64) bool {
	const steps = 24
	reached := math.Inf(-1)
	for i := range steps + 2 {
		// The last two samples are close together, and test the slope at the end.
		share := min(float64(i)/steps*(1-1e-4), 1)
		distorted := f([2]float64{share * at[0], share * at[1]})
		along := distorted[0]*at[0] + distorted[1]*at[1]
		if !(along >= reached) {
			return false
		}
		reached = along
	}
	return true
}

// invert solves f(at) = distorted to convergence, on the branch that the camera sees. Testing for a fold costs far more
// than a step, so it is done at every step only if the end turns out to lie beyond one.
func invert(f func([2]float64) [2]float64, unfolded func([2]float64) bool, distorted [2]float64) ([2]float64, bool) {
	if at, ok := newton(f, distorted, func([2]float64) bool { return true }); ok && unfolded(at) {
		return at, true
	}
	return newton(f, distorted, unfolded)
}

// newton starts on the axis, and takes only steps that come closer and end where it is allowed.
func newton(f func([2]float64) [2]float64, distorted [2]float64, allowed func([2]float64) bool) (at [2]float64, ok bool) {
	const h, tolerance = 1e-7, 1e-11
	miss := func(got [2]float64) float64 { return math.Hypot(got[0]-distorted[0], got[1]-distorted[1]) }
	here := f(at)
	for range 60 {
		left := miss(here)
		if left < tolerance {
			return at, true
		}
		right, below := f([2]float64{at[0] + h, at[1]}), f([2]float64{at[0], at[1] + h})
		// The Jacobian is [a b; c d].
		a, b := (right[0]-here[0])/h, (below[0]-here[0])/h
		c, d := (right[1]-here[1])/h, (below[1]-here[1])/h
		det := a*d - b*c
		du, dv := distorted[0]-here[0], distorted[1]-here[1]
		for share := 1.0; ; share /= 2 {
			next := [2]float64{at[0] + share*(d*du-b*dv)/det, at[1] + share*(a*dv-c*du)/det}
			if there := f(next); miss(there) < left && allowed(next) {
				at, here = next, there
				break
			}
			if share < 1e-6 {
				return at, false
			}
		}
	}
	return at, false
}
