package eval

import (
	"math/rand/v2"
	"slices"

	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// paperRow is the paper's method at one α, with its own settings: a radius for each keypoint, and its own form.
type paperRow struct {
	Alpha     float64 `json:"alpha"`
	Keypoints float64 `json:"keypoints"`
	Set       float64 `json:"set"`
	// Orders are 1 and, at the first α, 2.
	Orders []orderRow `json:"orders"`

	counts counts
	series []*series
}

// orderRow's medians are over the trials that got a bound. Its coverage counts the others as misses.
type orderRow struct {
	Order        int      `json:"order"`
	Bounded      float64  `json:"bounded"`
	Ellipsoid    float64  `json:"ellipsoid"`
	Litres       *float64 `json:"median_translation_litres"`
	CubicDegrees *float64 `json:"median_angular_deg3"`
	Ms           *float64 `json:"median_ms"`
}

// planPaper calibrates on halves even where a calibration is given, since that has no radius for each keypoint.
func (e *evaluation) planPaper(r *Report, start func([]fold, method, conformal.Mode, float64, int) *series) {
	if len(e.passed) < 2*conformal.Needed(paperAlphas[0]) {
		return
	}
	halves := e.swapped(e.shuffled(rand.New(rand.NewPCG(1, 2))), len(e.passed)/2, "", "")
	for _, alpha := range paperAlphas {
		row := paperRow{Alpha: alpha, counts: e.count(halves, conformal.PerKeypoint, alpha)}
		row.series = append(row.series, start(halves, named("paper-1"), conformal.PerKeypoint, alpha, e.Sample))
		if alpha == paperAlphas[0] {
			row.series = append(row.series, start(halves, named("paper-2"), conformal.PerKeypoint, alpha, e.Sample))
		}
		r.Paper = append(r.Paper, row)
	}
}

func (row *paperRow) summarise() {
	row.Keypoints, row.Set = row.counts.keypoints.value(), row.counts.set.value()
	for i, s := range row.series {
		bounded := &series{outcomes: slices.DeleteFunc(slices.Clone(s.outcomes), func(o outcome) bool { return o.status != uncertainty.OK })}
		row.Orders = append(row.Orders, orderRow{
			Order: i + 1, Bounded: tally{len(bounded.outcomes), len(s.outcomes)}.value(), Ellipsoid: s.covered().value(),
			Litres: quantile(0.5, bounded.values(litres)), CubicDegrees: quantile(0.5, bounded.values(cubicDegrees)), Ms: quantile(0.5, bounded.values(milliseconds)),
		})
	}
}

// poolPaper takes the objects' trials together.
func poolPaper(reports []*Report) (rows []paperRow) {
	for _, r := range reports {
		for i, row := range r.Paper {
			if i == len(rows) {
				rows = append(rows, paperRow{Alpha: row.Alpha})
			}
			pool := &rows[i]
			pool.counts.keypoints = pool.counts.keypoints.plus(row.counts.keypoints)
			pool.counts.set = pool.counts.set.plus(row.counts.set)
			for k, s := range row.series {
				if k == len(pool.series) {
					pool.series = append(pool.series, &series{})
				}
				pool.series[k].outcomes = append(pool.series[k].outcomes, s.outcomes...)
			}
		}
	}
	for i := range rows {
		rows[i].summarise()
	}
	return rows
}
