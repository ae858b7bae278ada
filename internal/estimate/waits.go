package estimate

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"slue/internal/ground/geom"
)

// Waits are a calibration's frames in their order, so that a rule which waits for a small bound can be played on them.
type Waits struct {
	// Points are in the object's frame. The origin is the first.
	Points       []geom.Vec `json:"points_m" required:""`
	Combinations []string   `json:"evidence" required:""`
	// ByRecording says that each recording is one independent draw. Otherwise each Span of frames is.
	ByRecording bool      `json:"by_recording"`
	Span        int       `json:"span" required:""`
	Recordings  []Stretch `json:"recordings" required:""`
}

// A Stretch has an entry in each list for each frame that passed the gate.
type Stretch struct {
	// Seconds are all zero if the frames have no stamps.
	Seconds      []float64 `json:"seconds" required:""`
	Combinations []int     `json:"evidence" required:""`
	Scores       []float64 `json:"scores" required:""`
	// Angles and each point's Distances are as Reach gives them.
	Angles    []float64   `json:"angles" required:""`
	Distances [][]float64 `json:"distances" required:""`
}

// Check passes nil.
func (w *Waits) Check() error {
	if w == nil {
		return nil
	}
	sound := w.Span > 0
	for _, s := range w.Recordings {
		for _, list := range append([][]float64{s.Seconds, s.Scores, s.Angles}, s.Distances...) {
			sound = sound && len(list) == len(s.Combinations) && geom.Finite(list...)
		}
		unknown := func(i int) bool { return i < 0 || i >= len(w.Combinations) }
		sound = sound && len(s.Distances) == len(w.Points) && !slices.ContainsFunc(s.Combinations, unknown)
	}
	if !sound {
		return errors.New("the lists do not fit each other")
	}
	return nil
}

// Reach is about the size of an observation's bound at a margin of 1: the longest semi-axis for one of its points, and the
// widest turn. Both grow as the margin's root.
func (o *Observation) Reach(point geom.Vec) (distance, angle float64) {
	covariance := geom.Levered(o.Fit.Covariance(), geom.Apply(o.Fit.Centre.R, point))
	return geom.LongestAxis(geom.Block(covariance, 0, 0)), geom.LongestAxis(geom.Block(covariance, 3, 3))
}

// A rule takes the first frame whose reach, at its own margin times widening, is within limits.
type rule struct {
	point           int
	distance, angle float64
	patience        time.Duration
	// margins has those of the combinations that it may take.
	margins  map[string]float64
	widening float64
}

func (r *rule) takes(combination string, distance, angle float64) bool {
	margin, known := r.margins[combination]
	scale := math.Sqrt(r.widening * margin)
	return known && scale*distance <= r.distance && scale*angle <= r.angle
}

// calibrate finds the least widening at which the frames that the rule then takes are held. It reports whether any is.
func (w *Waits) calibrate(r *rule, alpha float64) bool {
	const step, most = 1.1, 100
	for r.widening = 1; r.widening < most; r.widening *= step {
		if w.missed(r) <= alpha {
			return true
		}
	}
	return false
}

// missed plays the rule from each frame, and gives the share of the requests that are met whose pose set misses. As in any
// conformal method, one more draw counts as a miss. It weighs as much as the heaviest.
func (w *Waits) missed(r *rule) float64 {
	type draw struct{ recording, span int }
	weights := map[draw]float64{}
	var met, wrong, heaviest float64
	for k, s := range w.Recordings {
		weight := 1.0
		if w.ByRecording {
			weight /= float64(len(s.Scores))
		}
		taken := -1
		for i := range slices.Backward(s.Scores) {
			if r.takes(w.Combinations[s.Combinations[i]], s.Distances[r.point][i], s.Angles[i]) {
				taken = i
			}
			if taken < 0 || s.Seconds[taken]-s.Seconds[i] > r.patience.Seconds() {
				continue
			}
			own := draw{recording: k}
			if !w.ByRecording {
				own.span = taken / w.Span
			}
			weights[own] += weight
			heaviest = max(heaviest, weights[own])
			met += weight
			if s.Scores[taken] > r.widening*r.margins[w.Combinations[s.Combinations[taken]]] {
				wrong += weight
			}
		}
	}
	heaviest = cmp.Or(heaviest, 1)
	return (wrong + heaviest) / (met + heaviest)
}
