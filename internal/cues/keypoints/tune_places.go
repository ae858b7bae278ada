package keypoints

import (
	"errors"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"slue/internal/cues"
	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/uncertainty/conformal"
)

const (
	// offsetPrior is how many frames' worth of evidence hold a keypoint's own offset at zero.
	offsetPrior = 8.0
	// sharedFreedom is how much more freely all the keypoints may move together than each alone.
	sharedFreedom = 2.0
	// Errors beyond this many of the network's pixels would pull the fit, and are left out.
	largestTunedScore = 12.0
)

// A Pairing is keypoints that passed the gate, with the true pose.
type Pairing struct {
	cues.Keypoints
	K      geom.Mat
	Points []geom.Vec
	Truth  geom.Pose
}

// TunePlaces fits new Scales and Offsets to keypoints that were gated under the present ones.
//
// Offsets take up what is wrong the same way in every frame: a mesh that differs from the object, or labels whose
// frame differs from the mesh's. They are an affine map of all the keypoints plus a part for each, by ridge regression.
func (c *Cue) TunePlaces(passed []Pairing) (scales []float64, offsets []geom.Vec, err error) {
	if err := checkEnough(len(passed)); err != nil {
		return nil, nil, err
	}
	var samples []conformal.Sample
	for _, p := range passed {
		samples = append(samples, conformal.Sample{Weights: p.Weights, Errors: p.Errors(p.K, p.Points, p.Truth)})
	}
	n := len(c.object.Keypoints)
	unknowns := 3 * (n + 4)
	normal, right := mat.NewSymDense(unknowns, nil), mat.NewVecDense(unknowns, nil)
	var evidence []float64
	for k, s := range samples {
		for i, w := range s.Weights {
			if w == 0 || (conformal.Settings{}).Score(s, i) > largestTunedScore {
				continue
			}
			for axis, slope := range offsetSlopes(&passed[k], i) {
				row := mat.NewVecDense(unknowns, nil)
				for j, share := range offsetBasis(c.object, i) {
					for column, x := range slope {
						row.SetVec(3*j+column, w*share*x)
					}
				}
				normal.SymRankOne(normal, 1, row)
				right.AddScaledVec(right, w*s.Errors[i][axis], row)
				evidence = append(evidence, w*w*geom.Dot(slope, slope))
			}
		}
	}
	for j := range unknowns {
		normal.SetSym(j, j, normal.At(j, j)+offsetPrior*stat.Mean(evidence, nil))
	}
	var fitted mat.VecDense
	if err := fitted.SolveVec(normal, right); err != nil || len(evidence) == 0 {
		return nil, nil, errors.New("the detections are nowhere near the labels; check the labels' unit, object and direction")
	}

	for i := range n {
		var change geom.Vec
		for j, share := range offsetBasis(c.object, i) {
			change = geom.Add(change, geom.Scale(share, geom.Vec(fitted.RawVector().Data[3*j:])))
		}
		offsets = append(offsets, geom.Add(c.Offsets[i], change))
		for k := range samples {
			for axis, slope := range offsetSlopes(&passed[k], i) {
				samples[k].Errors[i][axis] -= geom.Dot(slope, change)
			}
		}
	}
	scales = conformal.FitScales(samples, n, false)
	for i := range scales {
		scales[i] *= c.Scales[i]
	}
	return scales, offsets, nil
}

// offsetBasis weighs the fitted vectors into keypoint i's offset: one for each keypoint, then an affine map's four.
func offsetBasis(o *object.Object, i int) []float64 {
	basis := make([]float64, len(o.Keypoints), len(o.Keypoints)+4)
	basis[i] = 1
	place := geom.Scale(4*sharedFreedom/geom.Norm(o.BoxSize), geom.Sub(o.Keypoints[i], o.BoxCentre))
	return append(basis, sharedFreedom, place[0], place[1], place[2])
}

// offsetSlopes is how keypoint i's pixel moves, along each image axis, as the keypoint moves in the object's axes.
func offsetSlopes(p *Pairing, i int) (slopes [2]geom.Vec) {
	x := geom.Transform(p.Centre, p.Points[i])
	for axis, at := range geom.Project(p.K, x) {
		slopes[axis] = geom.Apply(geom.Transpose(p.Centre.R), geom.Scale(1/x[2], geom.Sub(geom.Row(p.K, axis), geom.Vec{0, 0, at})))
	}
	return slopes
}
