package flights

import (
	"cmp"
	"errors"
	"math"
	"time"
)

// Windows are the scores of windows of time. A window's is the worst of its frames' that pass the gate.
type Windows struct {
	Seconds float64 `json:"seconds" required:""`
	// ByRecording says that each list is of a recording, with a window from each frame. Otherwise each is of one window, and
	// they do not overlap.
	ByRecording bool   `json:"by_recording"`
	Set         Groups `json:"scores,omitempty"`
	Covariance  Groups `json:"covariance_scores" required:""`
}

// ScoreWindows is nil if no flight is that long.
func ScoreWindows(flights []Flight, length time.Duration, byRecording bool) *Windows {
	w := &Windows{Seconds: length.Seconds(), ByRecording: byRecording}
	w.Set = w.groups(flights, length, func(s Stretch, i int) float64 { return s[i].Set })
	w.Covariance = w.groups(flights, length, func(s Stretch, i int) float64 { return s[i].Covariance })
	if w.Set == nil {
		return nil
	}
	return w
}

// ScoreAnchors is the same for the anchors of stated limits, which need no fit set.
func ScoreAnchors(flights []Flight, length time.Duration, byRecording bool) *Windows {
	w := &Windows{Seconds: length.Seconds(), ByRecording: byRecording}
	if w.Covariance = w.groups(flights, length, Stretch.anchorScore); w.Covariance == nil {
		return nil
	}
	return w
}

// anchorScore counts it as a miss if a number passes from one instance to another, since two anchors must hold the same.
func (s Stretch) anchorScore(i int) float64 {
	for instance, truth := range s[i].Owners {
		if before, found := s[max(0, i-1)].Owners[instance]; found && before != truth {
			return gross
		}
	}
	return s[i].Anchor
}

func (w *Windows) groups(flights []Flight, length time.Duration, scoreOf func(Stretch, int) float64) (groups Groups) {
	for _, f := range flights {
		var scores []float64
		for _, s := range f {
			scores = append(scores, s.worst(length, w.ByRecording, s.frameScores(scoreOf))...)
		}
		if w.ByRecording {
			groups.add(scores)
			continue
		}
		for i := range scores {
			groups.add(scores[i : i+1])
		}
	}
	return groups
}

// These stand for the score of a moment that has nothing to score, and of one that has no label to score it by.
const (
	nothing = -1.0
	unknown = -2.0
)

func (s Stretch) frameScores(scoreOf func(Stretch, int) float64) (scores []float64) {
	for i := range s {
		switch m := &s[i]; {
		case len(m.Evidence) == 0:
			scores = append(scores, nothing)
		case m.Truths == nil:
			scores = append(scores, unknown)
		default:
			scores = append(scores, scoreOf(s, i))
		}
	}
	return scores
}

// worst takes a score for each moment, and gives one for each whole window. It leaves out those with nothing to score,
// which only raises the quantiles, and those that are not nearly all labelled.
func (s Stretch) worst(length time.Duration, overlapping bool, scores []float64) (worst []float64) {
	const mostUnknown = 0.1
	period := s.period()
	for first := 0; first < len(s); {
		// An image stands for the time until the next, and stamps jitter.
		end := s[first].Stamp + length - period/4
		if period == 0 || s[len(s)-1].Stamp+period < end {
			break
		}
		score, unknowns, next := nothing, 0, first
		for ; next < len(s) && (next == first || s[next].Stamp < end); next++ {
			score = max(score, scores[next])
			if scores[next] == unknown {
				unknowns++
			}
		}
		if score != nothing && float64(unknowns) <= mostUnknown*float64(next-first) {
			worst = append(worst, score)
		}
		first++
		if !overlapping {
			first = next
		}
	}
	return worst
}

// Margin is the fit set's, and Scale makes a shape of its covariance. Either is +Inf if the scores are too few.
func (w *Windows) Margin(alpha, confidence float64) float64 { return w.Set.quantile(alpha, confidence) }

func (w *Windows) Scale(alpha, confidence float64) float64 {
	return w.Covariance.quantile(alpha, confidence)
}

// Check passes nil.
func (w *Windows) Check() error {
	if w == nil {
		return nil
	}
	if !(w.Seconds > 0) || math.IsInf(w.Seconds, 1) {
		return errors.New("seconds must be above 0")
	}
	return cmp.Or(w.Set.check(), w.Covariance.check())
}
