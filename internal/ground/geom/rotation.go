package geom

import "math"

// Quat is a quaternion.
type Quat = [4]float64

// Pose maps object to camera: x = R·b + T. R is row-major.
type Pose struct {
	R [9]float64
	T [3]float64
}

// Transform is R·b + T.
func Transform(p Pose, b Vec) Vec {
	return Vec{
		p.R[0]*b[0] + p.R[1]*b[1] + p.R[2]*b[2] + p.T[0],
		p.R[3]*b[0] + p.R[4]*b[1] + p.R[5]*b[2] + p.T[1],
		p.R[6]*b[0] + p.R[7]*b[1] + p.R[8]*b[2] + p.T[2],
	}
}

// Compose applies b, then a.
func Compose(a, b Pose) Pose { return Pose{Mul(a.R, b.R), Transform(a, b.T)} }

// Invert undoes p.
func Invert(p Pose) Pose { return Pose{Transpose(p.R), Scale(-1, Apply(Transpose(p.R), p.T))} }

// Offset is a pose's (d, ρ) from a centre: d = T - T̄, and ρ = axis·2sin(angle/2) of R·R̄'.
func Offset(centre, p Pose) [6]float64 {
	d := Sub(p.T, centre.T)
	q := ToQuat(Mul(p.R, Transpose(centre.R)))
	return [6]float64{d[0], d[1], d[2], 2 * q[1], 2 * q[2], 2 * q[3]}
}

// Displace is the pose at offset e from a centre. A ρ longer than 2 gives a half turn.
func Displace(centre Pose, e [6]float64) Pose {
	v := Scale(0.5, Vec(e[3:]))
	turn := FromQuat(Quat{math.Sqrt(max(0, 1-Dot(v, v))), v[0], v[1], v[2]})
	return Pose{Mul(turn, centre.R), Add(centre.T, Vec(e[:3]))}
}

// Near reports whether two poses are as alike as those of neighbouring video frames: within 3° and 3% of the range.
func Near(a, b Pose) bool { return Within(a, b, 3) }

// Within reports whether two poses differ by less than so many degrees, and so many hundredths of the range.
func Within(a, b Pose, limit float64) bool {
	e := Offset(a, b)
	return Norm(Vec(e[3:])) < limit*math.Pi/180 && Norm(Vec(e[:3])) < limit/100*Norm(b.T)
}

// AngleOfChord is the largest angle that a limit on |ρ| allows.
func AngleOfChord(chord float64) float64 { return 2 * math.Asin(min(1, chord/2)) }

// Chord is the longest ρ that a limit on the angle allows.
func Chord(angle float64) float64 { return 2 * math.Sin(min(angle, math.Pi)/2) }

// QuatMul is a∘b.
func QuatMul(a, b Quat) Quat {
	u, v := Vec(a[1:]), Vec(b[1:])
	x := Add(Add(Scale(a[0], v), Scale(b[0], u)), Cross(u, v))
	return Quat{a[0]*b[0] - Dot(u, v), x[0], x[1], x[2]}
}

// FromQuat is the rotation of a quaternion of any length but zero.
func FromQuat(q Quat) Mat {
	w, x, y, z := q[0], q[1], q[2], q[3]
	s := 2 / (w*w + x*x + y*y + z*z)
	return Mat{
		1 - s*(y*y+z*z), s * (x*y - w*z), s * (x*z + w*y),
		s * (x*y + w*z), 1 - s*(x*x+z*z), s * (y*z - w*x),
		s * (x*z - w*y), s * (y*z + w*x), 1 - s*(x*x+y*y),
	}
}

// ToQuat is the unit quaternion of a rotation, with w ≥ 0. Where w is 0, the first of its largest entries is positive.
func ToQuat(r Mat) Quat {
	// These are the rows of 4·q·q'. The one with the largest diagonal loses least to rounding.
	rows := [4]Quat{
		{1 + r[0] + r[4] + r[8], r[7] - r[5], r[2] - r[6], r[3] - r[1]},
		{r[7] - r[5], 1 + r[0] - r[4] - r[8], r[1] + r[3], r[2] + r[6]},
		{r[2] - r[6], r[1] + r[3], 1 - r[0] + r[4] - r[8], r[5] + r[7]},
		{r[3] - r[1], r[2] + r[6], r[5] + r[7], 1 - r[0] - r[4] + r[8]},
	}
	best := 0
	for i := range rows {
		if rows[i][i] > rows[best][best] {
			best = i
		}
	}
	q := rows[best]
	s := 1 / math.Sqrt(q[0]*q[0]+q[1]*q[1]+q[2]*q[2]+q[3]*q[3])
	if q[0] < 0 {
		s = -s
	}
	return Quat{s * q[0], s * q[1], s * q[2], s * q[3]}
}

// Exp is the rotation by |v| about v.
func Exp(v Vec) Mat {
	angle := Norm(v)
	if angle == 0 {
		return Identity
	}
	sin, cos := math.Sincos(angle / 2)
	return FromQuat(Quat{cos, sin * v[0] / angle, sin * v[1] / angle, sin * v[2] / angle})
}

// Log is the rotation vector of r.
func Log(r Mat) Vec {
	q := ToQuat(r)
	sin := Norm(Vec(q[1:]))
	if sin == 0 {
		return Vec{}
	}
	return Scale(2*math.Atan2(sin, q[0])/sin, Vec(q[1:]))
}

// rotationTolerance admits LM-O's labels, which are off SO(3) by up to 1e-2.
const rotationTolerance = 0.03

// NearestRotation projects m onto SO(3), and reports whether it was close enough to be meant as a rotation.
// One that is a rotation to rounding comes back unchanged.
func NearestRotation(m Mat) (Mat, bool) {
	for range 6 {
		defect := 0.0
		for i, x := range Mul(Transpose(m), m) {
			defect = max(defect, math.Abs(x-Identity[i]))
		}
		if !(defect < rotationTolerance && Det(m) > 0) {
			return m, false
		}
		if defect < 4e-15 {
			break
		}
		for i, x := range Transpose(Inverse(m)) {
			m[i] = (m[i] + x) / 2
		}
	}
	return m, true
}

// CubeRotations are 24 starting points, one of which is within 63° of any rotation.
var CubeRotations = func() (rotations []Mat) {
	axes := []Vec{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}
	for _, x := range axes {
		for _, y := range axes {
			if Dot(x, y) == 0 {
				rotations = append(rotations, FromColumns(x, y, Cross(x, y)))
			}
		}
	}
	return rotations
}()
