package cues

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/internal/ground/fitset"
	"slue/internal/ground/geom"
	"slue/internal/object"
	"slue/internal/object/symmetry"
	"slue/uncertainty"
)

// RigidShare is what a rigid model's typical volume must be of the other's, or less, to be chosen. Its sets never have a
// second part round a flipped pose.
const RigidShare = 0.9

// TypicalVolume compares noise models. It is the median volume of some frames' bounds, in position times that in
// rotation, were they calibrated to hold nine in ten of their own true poses.
func TypicalVolume(o *object.Object, fits []*fitset.Fit, truths []geom.Pose) float64 {
	var scores []float64
	for i, fit := range fits {
		scores = append(scores, fit.Score(symmetry.Cheapest(o.Symmetries, truths[i], fit.Rows)))
	}
	slices.Sort(scores)
	margin := stat.Quantile(0.9, stat.Empirical, scores, nil)

	volumes := slices.Repeat([]float64{math.Inf(1)}, len(fits))
	for i, fit := range fits {
		problem := uncertainty.Problem{Points: o.Keypoints, Rows: fit.Rows, Level: fit.Least + margin, Centre: &fit.Centre}
		if bound := uncertainty.Solve(context.Background(), problem, uncertainty.Options{}); bound.Status == uncertainty.OK {
			volumes[i] = geom.Volume(bound.Translation) * geom.Volume(bound.Rotation)
		}
	}
	return geom.Median(volumes)
}
