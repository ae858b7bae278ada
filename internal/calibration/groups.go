package calibration

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"slue/internal/ground/chance"
)

// WeightOf is the part that a recording with so many scores has in the probability's average.
func (c *Calibration) WeightOf(scores int) float64 {
	if len(c.Scores.Recordings) > 0 {
		return 1
	}
	return float64(scores)
}

// Groups say how the calibration's own misses fall among its recordings. A file that names none has one group.
func (c *Calibration) Groups() (groups chance.Groups) {
	var all []float64
	for _, r := range c.Recordings {
		for _, s := range r.Frames {
			all = append(all, s.Set)
		}
	}
	scored := len(c.Scores.Frames)
	worth := float64(cmp.Or(c.Scores.Worth, scored))
	if all == nil {
		return chance.Groups{{Trials: scored, Worth: worth, Weight: 1}}
	}
	slices.Sort(all)
	limit := stat.Quantile(1-c.Alpha, stat.Empirical, all, nil)
	for _, r := range c.Recordings {
		if len(r.Frames) == 0 {
			continue
		}
		g := chance.Group{Trials: len(r.Frames), Weight: c.WeightOf(len(r.Frames))}
		var scores []float64
		for _, s := range r.Frames {
			scores = append(scores, s.Set)
			if s.Set <= limit {
				g.Hits++
			}
		}
		span, _ := spans(scores)
		g.Worth = float64(g.Trials) * min(1/float64(span), worth/float64(scored))
		groups = append(groups, g)
	}
	return groups
}
