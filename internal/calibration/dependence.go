package calibration

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"slue/internal/ground/geom"
)

// Follows reports whether two poses could be those of neighbouring frames, even of a fast video.
func Follows(a, b geom.Pose) bool { return geom.Within(a, b, 6) }

// Dependence says how alike the neighbours in a recording are. Both are 1 for stills.
type Dependence struct {
	// Span is how many frames are worth one independent frame, in an average over them all.
	Span int
	// Apart is the step at which the frames that are left are about independent. It is longer than Span, since frames
	// that far apart are still somewhat alike.
	Apart int
}

// DependenceOf takes frames in the order of their recording. It looks at their scores, and at their poses too: in a
// hover the scores are noise about one value, and would pass for independent. Of several instances it Follows one.
func DependenceOf(frames []Labelled) Dependence {
	frames = slices.DeleteFunc(slices.Clone(frames), func(f Labelled) bool { return f.Further || f.Unmatched })
	if !mostly(frames, 1, Follows) {
		return Dependence{Span: 1, Apart: 1}
	}
	var scores []float64
	for _, s := range Samples(frames) {
		scores = append(scores, s.Pose)
	}
	passed := passing(frames)
	moved := 1
	for moved < len(passed) && mostly(passed, moved, geom.Near) {
		moved += 1 + moved/10
	}
	span, apart := spans(scores)
	return Dependence{Span: max(span, moved), Apart: max(span, apart, moved)}
}

// mostly reports whether most frames are like the one so many before.
func mostly(frames []Labelled, lag int, alike func(a, b geom.Pose) bool) bool {
	count := 0
	for i := lag; i < len(frames); i++ {
		if alike(frames[i-lag].Truth, frames[i].Truth) {
			count++
		}
	}
	return 2*count > len(frames)-lag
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
