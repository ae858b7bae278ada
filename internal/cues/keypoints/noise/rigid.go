package noise

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
)

// rigid gives rows that curve as the whitened ones do at the frame's pose, but measure the pose's own error.
//
// J·Λ·J' knows a turn only to first order. It leaves the rest, a shrinking of the image by the cosine, to be made up by
// coming nearer. So where turns of tens of degrees are likely, the whitened rows' set reaches far towards the camera.
func (e *Errors) rigid(whitened []float64) []float64 {
	slopes := make([]float64, 0, 6*fitset.Width)
	for row := range slices.Chunk(whitened, fitset.Width) {
		shift, turn := fitset.Slopes(row, e.pose.R, e.centroid)
		slopes = append(slopes, shift[0], shift[1], shift[2], turn[0], turn[1], turn[2])
	}
	root := fitset.Triangle(slopes, 6)

	// The residuals are affine in (R, t), so their values at zero and at each unit give the rows.
	constants := e.poseResiduals(root, geom.Pose{})
	rows := make([]float64, len(constants)*fitset.Width)
	for column := range fitset.ConstantAt {
		var unit [fitset.ConstantAt]float64
		unit[column] = 1
		for i, x := range e.poseResiduals(root, geom.Pose{R: geom.Mat(unit[:]), T: geom.Vec(unit[fitset.ShiftAt:])}) {
			rows[i*fitset.Width+column] = x - constants[i]
		}
	}
	for i, constant := range constants {
		rows[i*fitset.Width+fitset.ConstantAt] = constant
	}
	return fitset.Triangle(rows, fitset.Width)
}

// poseResiduals weighs a pose's error by root, a triangular root of the information over the centroid's shift and
// the turn. Of a turn by θ about n, the first six see sin θ·n, and the rest (1 - cos θ)·n·n'. Their squares add up to
// those of ρ.
func (e *Errors) poseResiduals(root []float64, pose geom.Pose) (residuals [15]float64) {
	shift := geom.Sub(geom.Transform(pose, e.centroid), geom.Transform(e.pose, e.centroid))
	m := geom.Mul(pose.R, geom.Transpose(e.pose.R))
	first := [6]float64{shift[0], shift[1], shift[2], (m[7] - m[5]) / 2, (m[2] - m[6]) / 2, (m[3] - m[1]) / 2}
	for i := range 6 {
		residuals[i] = floats.Dot(root[6*i:6*i+6], first[:])
	}

	cosine := (m[0] + m[4] + m[8] - 1) / 2
	for j := range 3 {
		second := geom.Scale(0.5, geom.Add(geom.Row(m, j), geom.Column(m, j)))
		second[j] -= cosine
		for i := range 3 {
			// The root's last block is that of the turn's information alone, whatever the shift.
			residuals[6+3*j+i] = geom.Dot(geom.Vec(root[6*(3+i)+3:]), second)
		}
	}
	return residuals
}
