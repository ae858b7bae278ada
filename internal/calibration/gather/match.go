package gather

import (
	"cmp"
	"math"
	"slices"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/uncertainty"
)

// match pairs a frame's observations with its labels, which are in the first one's TF frame. It takes the nearest first, and
// each only once. It gives an entry for each
// label in their order, and then one for each observation that is left over.
//
// No pair is too far apart: its score is then as large as a miss's.
func match(found []estimate.Observation, truths []geom.Pose) (entries []calibration.Labelled) {
	first := &found[0]
	missed := *first
	if missed.Status == uncertainty.OK {
		missed = estimate.Observation{
			Object: missed.Object, Header: missed.Header, Camera: missed.Camera, Times: missed.Times,
			Status: uncertainty.TooFewKeypoints, Reason: "this instance was not found",
		}
	} else {
		found = nil
	}
	type pair struct {
		observation, label int
		gap                float64
	}
	var pairs []pair
	for label, truth := range truths {
		entries = append(entries, calibration.Labelled{Observation: missed, Truth: truth})
		for observation := range found {
			pairs = append(pairs, pair{observation, label, gap(&found[observation], found[observation].InFrameOf(first, truth))})
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.gap, b.gap) })
	used := make([]bool, len(found))
	for _, p := range pairs {
		if !used[p.observation] && entries[p.label].Status != uncertainty.OK {
			used[p.observation] = true
			entries[p.label].Observation = found[p.observation]
			entries[p.label].Truth = found[p.observation].InFrameOf(first, truths[p.label])
		}
	}
	for observation, o := range found {
		if !used[observation] {
			entries = append(entries, calibration.Labelled{Observation: o, Truth: o.Keypoints.Centre, Unmatched: true})
		}
	}
	for i := range entries {
		entries[i].Further = i > 0
	}
	return entries
}

// gap goes mostly by the direction in which the object is seen, since a camera is far less sure of its range.
func gap(o *estimate.Observation, truth geom.Pose) float64 {
	const rangeWeight = 0.1
	middle := geom.Centroid(o.Points)
	found := geom.Transform(o.Keypoints.Centre, middle)
	meant := geom.Transform(o.FromPinhole(o.Equivalent(truth)), middle)
	return geom.Angle(found, meant) + rangeWeight*math.Abs(math.Log(geom.Norm(found)/geom.Norm(meant)))
}

// inOrderOf puts first the label that is nearest to the last frame's first, so that the first entries of a video
// are of one instance.
func inOrderOf(last *geom.Pose, truths []geom.Pose) []geom.Pose {
	if last == nil {
		return truths
	}
	return slices.SortedStableFunc(slices.Values(truths), func(a, b geom.Pose) int {
		return cmp.Compare(geom.Norm(geom.Sub(a.T, last.T)), geom.Norm(geom.Sub(b.T, last.T)))
	})
}
