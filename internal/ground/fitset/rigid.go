package fitset

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
)

// Rigid gives rows that curve as these do at a pose, but measure that pose's own error. They are least there.
//
// A play knows a turn only to first order. It leaves the rest, a shrinking of the image by the cosine, to be made up by
// coming nearer. So where turns of tens of degrees are likely, the whitened rows' set reaches far towards the camera.
func Rigid(whitened []float64, pose geom.Pose, pivot geom.Vec) []float64 {
	var slopes []float64
	for row := range slices.Chunk(whitened, Width) {
		shift, turn := Slopes(row, pose.R, pivot)
		slopes = append(slopes, shift[0], shift[1], shift[2], turn[0], turn[1], turn[2])
	}
	return rigidCost{root: Triangle(slopes, 6), centre: pose, pivot: pivot}.rows()
}

// RigidNear is Rigid for rows that are least somewhere near the pose. It keeps their slope there.
func RigidNear(whitened []float64, pose geom.Pose, pivot geom.Vec) []float64 {
	var stacked []float64
	for row := range slices.Chunk(whitened, Width) {
		shift, turn := Slopes(row, pose.R, pivot)
		stacked = append(stacked, shift[0], shift[1], shift[2], turn[0], turn[1], turn[2], Residual(row, pose))
	}
	upper := Triangle(stacked, 7)
	c := rigidCost{centre: pose, pivot: pivot}
	for i := range c.atCentre {
		c.root = append(c.root, upper[7*i:7*i+6]...)
		c.atCentre[i] = upper[7*i+6]
	}
	return c.rows()
}

// A rigidCost weighs a pose's error by root, a triangular root of the information over the pivot's shift and the turn.
type rigidCost struct {
	root     []float64
	centre   geom.Pose
	pivot    geom.Vec
	atCentre [6]float64
}

func (c rigidCost) rows() []float64 {
	// The residuals are affine in (R, t), so their values at zero and at each unit give the rows.
	constants := c.residuals(geom.Pose{})
	rows := make([]float64, len(constants)*Width)
	for column := range ConstantAt {
		var unit [ConstantAt]float64
		unit[column] = 1
		for i, x := range c.residuals(geom.Pose{R: geom.Mat(unit[:]), T: geom.Vec(unit[ShiftAt:])}) {
			rows[i*Width+column] = x - constants[i]
		}
	}
	for i, constant := range constants {
		rows[i*Width+ConstantAt] = constant
	}
	return Triangle(rows, Width)
}

// residuals see a turn by θ about n as sin θ·n in the first six, and as (1 - cos θ)·n·n' in the rest. Their squares add
// up to those of ρ.
func (c rigidCost) residuals(pose geom.Pose) (residuals [15]float64) {
	shift := geom.Sub(geom.Transform(pose, c.pivot), geom.Transform(c.centre, c.pivot))
	m := geom.Mul(pose.R, geom.Transpose(c.centre.R))
	first := [6]float64{shift[0], shift[1], shift[2], (m[7] - m[5]) / 2, (m[2] - m[6]) / 2, (m[3] - m[1]) / 2}
	for i := range 6 {
		residuals[i] = floats.Dot(c.root[6*i:6*i+6], first[:]) + c.atCentre[i]
	}

	cosine := (m[0] + m[4] + m[8] - 1) / 2
	for j := range 3 {
		second := geom.Scale(0.5, geom.Add(geom.Row(m, j), geom.Column(m, j)))
		second[j] -= cosine
		for i := range 3 {
			// The root's last block is that of the turn's information alone, whatever the shift.
			residuals[6+3*j+i] = geom.Dot(geom.Vec(c.root[6*(3+i)+3:]), second)
		}
	}
	return residuals
}
