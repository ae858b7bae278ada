package recording

import (
	"cmp"
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/pipeline"
	"slue/uncertainty"
)

// match pairs a frame's detections with its labels, the nearest first and each only once. It gives an entry for each
// label in their order, and then one for each detection that is left over.
//
// No pair is too far apart: its score is then as large as a miss's.
func match(seen []pipeline.Observation, truths []uncertainty.Pose) (entries []pipeline.Labelled) {
	missed := seen[0]
	if missed.Status == uncertainty.OK {
		missed = pipeline.Observation{Status: uncertainty.TooFewKeypoints, Reason: "this instance was not found", Camera: missed.Camera, Times: missed.Times}
	} else {
		seen = nil
	}
	type pair struct {
		detection, label int
		gap              float64
	}
	var pairs []pair
	for label, truth := range truths {
		entries = append(entries, pipeline.Labelled{Observation: missed, Truth: truth})
		for detection := range seen {
			pairs = append(pairs, pair{detection, label, gap(&seen[detection], truth)})
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(a.gap, b.gap) })
	used := make([]bool, len(seen))
	for _, p := range pairs {
		if !used[p.detection] && entries[p.label].Status != uncertainty.OK {
			used[p.detection] = true
			entries[p.label].Observation = seen[p.detection]
		}
	}
	for detection, o := range seen {
		if !used[detection] {
			entries = append(entries, pipeline.Labelled{Observation: o, Truth: o.Centre, Unmatched: true})
		}
	}
	for i := 1; i < len(entries); i++ {
		entries[i].Further = true
	}
	return entries
}

// gap goes mostly by the direction in which the object is seen, since a camera is far less sure of its range.
func gap(o *pipeline.Observation, truth uncertainty.Pose) float64 {
	const rangeWeight = 0.1
	middle := geom.Centroid(o.Points)
	seen, meant := geom.Transform(o.Centre, middle), geom.Transform(o.FromPinhole(o.Equivalent(truth)), middle)
	return geom.Angle(seen, meant) + rangeWeight*math.Abs(math.Log(geom.Norm(seen)/geom.Norm(meant)))
}

// inOrderOf puts first the label that is nearest to the last frame's first, so that the first entries of a video
// are of one instance.
func inOrderOf(last *uncertainty.Pose, truths []uncertainty.Pose) []uncertainty.Pose {
	if last == nil {
		return truths
	}
	return slices.SortedStableFunc(slices.Values(truths), func(a, b uncertainty.Pose) int {
		return cmp.Compare(geom.Norm(geom.Sub(a.T, last.T)), geom.Norm(geom.Sub(b.T, last.T)))
	})
}

// ThinImages keeps all the entries of the first of every so many images.
func ThinImages(frames []pipeline.Labelled, step int) []pipeline.Labelled {
	return thinByImage(frames, frames, step)
}

func thinByImage[T any](all []T, frames []pipeline.Labelled, step int) (kept []T) {
	image := -1
	for i, f := range frames {
		if !f.Further {
			image++
		}
		if image%step == 0 {
			kept = append(kept, all[i])
		}
	}
	return kept
}
