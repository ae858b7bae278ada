package calibration

import (
	"math"
	"slices"
	"strconv"

	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/uncertainty/conformal"
)

// waitsOf is nil unless the calibration is of fit sets, on real frames. It leaves out the combinations that only spare
// portions have, since its frames are not those that were scored.
func (r Request) waitsOf(c *Calibration) *estimate.Waits {
	// Package pipeline calibrates with no object.
	if c.Scores.Mode != conformal.Fit || c.Scores.Rendered || r.Model.Object == nil {
		return nil
	}
	w := &estimate.Waits{Points: []geom.Vec{{}}, ByRecording: r.byRecording, Span: max(r.span, 1)}
	for _, p := range r.Model.Object.NamedPoints {
		w.Points = append(w.Points, p.At)
	}
	for _, own := range byRecording(passing(r.unthinned)) {
		s := estimate.Stretch{Distances: make([][]float64, len(w.Points))}
		for _, f := range own {
			if slices.ContainsFunc(c.Portions, func(p *Portion) bool { return p.Spare && p.Is(f.Combination()) }) {
				continue
			}
			name := f.Combination().String()
			if !slices.Contains(w.Combinations, name) {
				w.Combinations = append(w.Combinations, name)
			}
			s.Combinations = append(s.Combinations, slices.Index(w.Combinations, name))
			s.Seconds = append(s.Seconds, secondsBetween(&own[0], &f))
			s.Scores = append(s.Scores, brief(f.cautiousSample().Pose))
			for k, point := range w.Points {
				distance, _ := f.Reach(point)
				s.Distances[k] = append(s.Distances[k], brief(distance))
			}
			_, angle := f.Reach(geom.Vec{})
			s.Angles = append(s.Angles, brief(angle))
		}
		if s.Scores != nil {
			w.Recordings = append(w.Recordings, s)
		}
	}
	if w.Recordings == nil {
		return nil
	}
	return w
}

func secondsBetween(first, f *Labelled) float64 {
	if f.Unstamped {
		return 0
	}
	return math.Round(1000*(f.Header.Stamp.SinceEpoch()-first.Header.Stamp.SinceEpoch()).Seconds()) / 1000
}

// brief has four digits, and can be stored.
func brief(x float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(storable(x), 'g', 4, 64), 64)
	return rounded
}
