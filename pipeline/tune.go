package pipeline

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"slue/detector"
	"slue/internal/ground/geom"
	"slue/uncertainty/conformal"
)

const (
	leastTuningFrames = 10
	// offsetPrior is how many frames' worth of evidence hold a keypoint's own offset at zero.
	offsetPrior = 8.0
	// sharedFreedom is how much more freely all the keypoints may move together than each alone.
	sharedFreedom = 2.0
	// Errors beyond this many of the network's pixels would pull the fit, and are left out.
	largestTunedScore = 12.0
)

// Tune fits an object's Scales and Offsets to labelled frames, which must then stay out of its calibration.
//
// Offsets take up what is wrong the same way in every frame: a mesh that differs from the object, or labels whose
// frame differs from the mesh's. They are an affine map of all the keypoints plus a part for each, by ridge regression.
func Tune(object *detector.Object, frames []Labelled) (scales []float64, offsets [][3]float64, err error) {
	passed, err := enoughToTune(frames)
	if err != nil {
		return nil, nil, err
	}
	n, samples := len(object.Keypoints), Samples(passed)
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
				for j, share := range offsetBasis(object, i) {
					for c, x := range slope {
						row.SetVec(3*j+c, w*share*x)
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
	if len(evidence) == 0 || fitted.SolveVec(normal, right) != nil {
		return nil, nil, errors.New("the detections are nowhere near the labels; check the labels' unit, object and direction")
	}

	for i := range n {
		var change geom.Vec
		for j, share := range offsetBasis(object, i) {
			change = geom.Add(change, geom.Scale(share, geom.Vec(fitted.RawVector().Data[3*j:])))
		}
		offsets = append(offsets, geom.Add(object.Offsets[i], change))
		for k := range samples {
			for axis, slope := range offsetSlopes(&passed[k], i) {
				samples[k].Errors[i][axis] -= geom.Dot(slope, change)
			}
		}
	}
	scales = conformal.FitScales(samples, n, false)
	for i := range scales {
		scales[i] *= object.Scales[i]
	}
	return scales, offsets, nil
}

func enoughToTune(frames []Labelled) ([]Labelled, error) {
	passed := slices.DeleteFunc(passing(frames), func(f Labelled) bool { return f.Unmatched })
	if len(passed) < leastTuningFrames {
		return nil, fmt.Errorf("%d frames passed the gate, and tuning needs at least %d", len(passed), leastTuningFrames)
	}
	return passed, nil
}

// offsetBasis weighs the fitted vectors into keypoint i's offset: one for each keypoint, then an affine map's four.
func offsetBasis(object *detector.Object, i int) []float64 {
	basis := make([]float64, len(object.Keypoints), len(object.Keypoints)+4)
	basis[i] = 1
	place := geom.Scale(4*sharedFreedom/geom.Norm(object.BoxSize), geom.Sub(object.Keypoints[i], object.BoxCentre))
	return append(basis, sharedFreedom, place[0], place[1], place[2])
}

// offsetSlopes is how keypoint i's pixel moves, along each image axis, as the keypoint moves in the object's axes.
func offsetSlopes(f *Labelled, i int) (slopes [2]geom.Vec) {
	x := geom.Transform(f.Centre, f.Points[i])
	for axis, at := range geom.Project(f.Camera.K, x) {
		slopes[axis] = geom.Apply(geom.Transpose(f.Centre.R), geom.Scale(1/x[2], geom.Sub(geom.Row(f.Camera.K, axis), geom.Vec{0, 0, at})))
	}
	return slopes
}
