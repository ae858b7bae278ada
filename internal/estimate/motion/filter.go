package motion

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"slue/internal/ground/geom"
)

// The filter's error has five parts of three numbers each, all along the frame's axes. An image measures the first two.
const (
	position = iota
	rotation
	velocity
	spin
	acceleration
	parts

	side = 3 * parts
)

// A filter is an error-state Kalman filter, whose acceleration and spin fade (Singer, 1970).
type filter struct {
	pose                         geom.Pose
	velocity, spin, acceleration geom.Vec
	covariance                   [side * side]float64
}

// newFilter knows only the pose. noise is its covariance.
func newFilter(pose geom.Pose, noise [36]float64) (f filter) {
	// These deviations are of anything that a small camera can follow.
	unknown := [parts]float64{velocity: 1.5, spin: 1.5, acceleration: 2}
	f.pose = pose
	for i := range side {
		f.covariance[i*side+i] = unknown[i/3] * unknown[i/3]
	}
	for i, x := range noise {
		f.covariance[i/6*side+i%6] = x
	}
	return f
}

// after is the prediction for h seconds later.
func (f *filter) after(h float64, t *Tuning) (next filter) {
	fade := math.Exp(-h / t.Lasts)
	once := t.Lasts * (1 - fade)
	twice := t.Lasts * (h - once)

	next.pose.T = geom.Add(f.pose.T, geom.Add(geom.Scale(h, f.velocity), geom.Scale(twice, f.acceleration)))
	next.pose.R = geom.Mul(geom.Exp(geom.Scale(once, f.spin)), f.pose.R)
	next.velocity = geom.Add(f.velocity, geom.Scale(once, f.acceleration))
	next.spin = geom.Scale(fade, f.spin)
	next.acceleration = geom.Scale(fade, f.acceleration)

	step := [parts][parts]float64{
		position:     {position: 1, velocity: h, acceleration: twice},
		rotation:     {rotation: 1, spin: once},
		velocity:     {velocity: 1, acceleration: once},
		spin:         {spin: fade},
		acceleration: {acceleration: fade},
	}
	half := stepped(&step, &f.covariance)
	next.covariance = stepped(&step, &half)
	next.addDrive(t.Jerk, h, acceleration, velocity, position)
	next.addDrive(t.Swerve, h, spin, rotation)
	return next
}

// stepped is (F·m)', where F does the same along each axis.
func stepped(step *[parts][parts]float64, m *[side * side]float64) (product [side * side]float64) {
	for row := range side {
		for part, factor := range step[row/3] {
			if factor == 0 {
				continue
			}
			for column, x := range m[(3*part+row%3)*side:][:side] {
				product[column*side+row] += factor * x
			}
		}
	}
	return product
}

// addDrive adds h seconds of white noise to a chain of parts, each of which is the integral of the one before.
func (f *filter) addDrive(density, h float64, chain ...int) {
	growth := [...]float64{1, h, h * h / 2}
	for i, row := range chain {
		for j, column := range chain {
			added := density * density * h * growth[i] * growth[j] / float64(i+j+1)
			for axis := range 3 {
				f.covariance[(3*row+axis)*side+3*column+axis] += added
			}
		}
	}
}

// block is the covariance of two parts that stand side by side, from the first on.
func (f *filter) block(first int) (block [36]float64) {
	for i := range 6 {
		copy(block[6*i:6*i+6], f.covariance[(3*first+i)*side+3*first:])
	}
	return block
}

// An innovation is how a measured pose differs from the filter's.
type innovation struct {
	offset     [6]float64
	covariance [36]float64
}

func (f *filter) innovation(pose geom.Pose, noise [36]float64) (in innovation) {
	shift, turn := geom.Sub(pose.T, f.pose.T), geom.Log(geom.Mul(pose.R, geom.Transpose(f.pose.R)))
	copy(in.offset[:3], shift[:])
	copy(in.offset[3:], turn[:])
	in.covariance = f.block(position)
	for i, x := range noise {
		in.covariance[i] += x
	}
	return in
}

// surprise is about 1 where the filter is right, and NaN if it cannot be told.
func (in *innovation) surprise() float64 {
	return geom.SquaredDistance(in.covariance[:], in.offset[:]) / 6
}

// correct needs an innovation with a finite surprise.
func (f *filter) correct(in innovation) {
	geom.InvertDefinite(in.covariance[:])
	covariance := mat.NewDense(side, side, f.covariance[:])
	measured := covariance.Slice(0, 6, 0, side)
	var gain, learnt mat.Dense
	gain.Mul(measured.T(), mat.NewDense(6, 6, in.covariance[:]))
	learnt.Mul(&gain, measured)
	for i := range side {
		for j := range i + 1 {
			f.covariance[i*side+j] -= (learnt.At(i, j) + learnt.At(j, i)) / 2
			f.covariance[j*side+i] = f.covariance[i*side+j]
		}
	}

	var change [side]float64
	mat.NewVecDense(side, change[:]).MulVec(&gain, mat.NewVecDense(6, in.offset[:]))
	of := func(part int) geom.Vec { return geom.Vec(change[3*part:]) }
	f.pose.T = geom.Add(f.pose.T, of(position))
	// The quaternion takes out the rounding that a long run would gather.
	f.pose.R = geom.FromQuat(geom.ToQuat(geom.Mul(geom.Exp(of(rotation)), f.pose.R)))
	f.velocity = geom.Add(f.velocity, of(velocity))
	f.spin = geom.Add(f.spin, of(spin))
	f.acceleration = geom.Add(f.acceleration, of(acceleration))
}
