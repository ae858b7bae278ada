// Package flights scores what needs every frame of a labelled video, in its order: windows of time, and the state.
package flights

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/ranks"
)

// A Moment is what one image showed of an object, with its labels.
type Moment struct {
	motion.Moment
	// Index counts the usable images of its bag, film or scene.
	Index     int
	Unstamped bool
	// Truths are in the moment's frame, and each instance keeps its place among them. They are nil if it has no label.
	Truths []geom.Pose
	// Set and Covariance are the worst scores of its evidence, for the fit set and its covariance.
	Set, Covariance float64
	// Anchor is the worst for the covariance's two marginals. Owners gives each instance that was found its truth's index.
	Anchor float64
	Owners map[int]int
	// Each has the scores of each entry of its evidence, if it has a label.
	Each []Scores
	// Caution multiplies a score, to allow for the labels' own error.
	Caution float64
}

// Scores are as a Moment's, for one instance.
type Scores struct{ Set, Covariance, Anchor float64 }

// Add takes the scores of the next entry of its evidence.
func (m *Moment) Add(s Scores) {
	m.Each = append(m.Each, s)
	m.Set = max(m.Set, s.Set)
	m.Covariance = max(m.Covariance, s.Covariance)
	m.Anchor = max(m.Anchor, s.Anchor)
}

// A Stretch is moments that follow each other. The estimator would start afresh with each.
type Stretch []Moment

// A Flight is one recording.
type Flight []Stretch

// Cut makes a flight of a recording's moments, of which some may have been left out.
func Cut(moments []Moment) (f Flight) {
	first := 0
	for i := 1; i <= len(moments); i++ {
		if i == len(moments) || !moments[i-1].leadsTo(&moments[i]) {
			f = append(f, moments[first:i])
			first = i
		}
	}
	return f
}

func (m *Moment) leadsTo(next *Moment) bool {
	return next.Index == m.Index+1 && next.Stamp > m.Stamp && next.Frame == m.Frame
}

// period is the median time between its images, or 0 if it has only one.
func (s Stretch) period() time.Duration {
	if len(s) < 2 {
		return 0
	}
	var periods []float64
	for i, m := range s[1:] {
		periods = append(periods, float64(m.Stamp-s[i].Stamp))
	}
	return time.Duration(geom.Median(periods))
}

// Groups are scores, with a list for each independent draw. No list is empty.
type Groups [][]float64

const (
	// mostKept is the longest list, so that the file does not grow with a recording's length.
	mostKept = 64
	// gross stands for an infinite score, which JSON cannot hold.
	gross = 1e300
)

// add keeps the largest of each equal share of the scores, rounded up. So no quantile falls.
func (g *Groups) add(scores []float64) {
	if len(scores) == 0 {
		return
	}
	scores = slices.Clone(scores)
	for i, score := range scores {
		scores[i] = roundedUp(score)
	}
	slices.Sort(scores)
	kept := make([]float64, min(len(scores), mostKept))
	for i := range kept {
		kept[i] = scores[((i+1)*len(scores)-1)/len(kept)]
	}
	*g = append(*g, kept)
}

// roundedUp has three digits.
func roundedUp(score float64) float64 {
	if !(score < gross/2) {
		return gross
	}
	if score <= 0 {
		return 0
	}
	step := math.Pow(10, math.Floor(math.Log10(score))-2)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(step*math.Ceil(score/step), 'g', 3, 64), 64)
	return rounded
}

func (g Groups) check() error {
	for _, scores := range g {
		if len(scores) == 0 || !geom.Finite(scores...) || slices.Min(scores) < 0 {
			return errors.New("each list of scores must hold some, all finite and not negative")
		}
	}
	return nil
}

// quantile is +Inf if the groups are too few.
func (g Groups) quantile(alpha, confidence float64) float64 {
	// This keeps a bound from closing to a point when the labels are the estimates themselves.
	const least = 1e-6
	if len(g) == 0 {
		return math.Inf(1)
	}
	if q := ranks.New(g).Quantile(alpha, confidence); q < gross {
		return max(q, least)
	}
	return math.Inf(1)
}
