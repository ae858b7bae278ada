package calibration

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
	"slue/internal/object"
)

// nearest is the equivalent of a label that is nearest to another. Labels may be of any, and change from frame to frame.
func nearest(o *object.Object, label, to geom.Pose) geom.Pose {
	if o == nil || o.Symmetries == nil {
		return label
	}
	return geom.Compose(label, o.Symmetries.Nearest(label, to.R))
}

// Within is geom.Within for two labels of an object.
func Within(o *object.Object, a, b geom.Pose, limit float64) bool {
	return geom.Within(nearest(o, a, b), b, limit)
}

// Follows reports whether two labels could be those of neighbouring frames, even of a fast video.
func Follows(o *object.Object, a, b geom.Pose) bool { return Within(o, a, b, 6) }

func near(o *object.Object, a, b geom.Pose) bool { return geom.Near(nearest(o, a, b), b) }

// firstInstance follows one of several.
func firstInstance(frames []Labelled) []Labelled {
	return slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool { return f.Further || f.Unmatched })
}

// IsVideo reports whether some of the frames are known to be of a video, or most look it.
func IsVideo(frames []Labelled) bool {
	return slices.ContainsFunc(frames, func(f Labelled) bool { return f.Video }) || mostly(firstInstance(frames), 1, Follows)
}

// Dependence says how alike the neighbours in a recording are. Both are 1 for stills, unless they share views.
type Dependence struct {
	// Span is how many frames are worth one independent frame, in an average over them all.
	Span int
	// Apart is the step at which the frames that are left are about independent. It is longer than Span, since frames
	// that far apart are still somewhat alike.
	Apart int
}

// DependenceOf takes frames in the order of their recording. It looks at their scores, and at their poses too: in a
// hover the scores are noise about one value, and would pass for independent. Of several instances it follows one.
func DependenceOf(frames []Labelled) Dependence {
	if !IsVideo(frames) && !sumsViews(frames) {
		return Dependence{Span: 1, Apart: 1}
	}
	frames = firstInstance(frames)
	var scores []float64
	for _, s := range Samples(frames) {
		scores = append(scores, s.Pose)
	}
	passed := passing(frames)
	moved := 1
	for moved < len(passed) && mostly(passed, moved, near) {
		moved += 1 + moved/10
	}
	span, apart := spans(scores)
	return Dependence{Span: max(span, moved), Apart: max(span, apart, moved)}
}

// mostly reports whether most frames are like the one so many before.
func mostly(frames []Labelled, lag int, alike func(o *object.Object, a, b geom.Pose) bool) bool {
	count := 0
	for i := lag; i < len(frames); i++ {
		if alike(frames[i].Object, frames[i-lag].Truth, frames[i].Truth) {
			count++
		}
	}
	return count > 0 && 2*count > len(frames)-lag
}

// spans gives a series' integrated autocorrelation time, and the step that brings that down to about one.
func spans(series []float64) (span, apart int) {
	const nearlyOne = 1.25
	correlations := autocorrelations(series)
	timeAt := func(step int) float64 {
		sum := 1.0
		for lag := step; lag < len(correlations); lag += step {
			sum += 2 * correlations[lag]
		}
		return sum
	}
	apart = 1
	for timeAt(apart) > nearlyOne {
		apart++
	}
	return max(1, int(math.Round(timeAt(1)))), apart
}

// autocorrelations are those of the ranks, by lag. They end where two neighbours no longer sum to more than zero,
// since the rest is noise (Geyer, 1992).
func autocorrelations(series []float64) (correlations []float64) {
	n := len(series)
	order, ranks := make([]int, n), make([]float64, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(series[a], series[b]) })
	for rank, i := range order {
		ranks[i] = float64(rank) - float64(n-1)/2
	}
	variance := floats.Dot(ranks, ranks)
	at := func(lag int) float64 { return floats.Dot(ranks[lag:], ranks[:n-lag]) / variance }
	for lag := 0; lag+1 < n && at(lag)+at(lag+1) > 0; lag += 2 {
		correlations = append(correlations, at(lag), at(lag+1))
	}
	return correlations
}
