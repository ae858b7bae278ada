package eval

import (
	"context"
	"slices"

	"slue/internal/calibration"
	"slue/internal/estimate"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// evidenceRow is what the frames would have given with some cues, cameras and views. Each half, in the order of recording, is
// tested on a calibration of the other, and no sum reaches across.
type evidenceRow struct {
	Cues   []string `json:"cues"`
	Camera string   `json:"camera,omitempty"`
	Views  int      `json:"views"`
	// Frames leaves out those before the views were first all there. Promised is a share of them, and the rest is of those.
	Frames    int     `json:"frames"`
	Promised  float64 `json:"promised"`
	Ellipsoid share   `json:"ellipsoid"`
	size

	series *series
}

// planEvidence adds nothing if there is nothing to compare, or too little to halve.
func (e *evaluation) planEvidence(r *Report, model estimate.Model) (jobs []func(context.Context)) {
	if e.Paper || e.mode != conformal.Fit || len(e.passed) < 2*conformal.Needed(e.alphas[0]) {
		return nil
	}
	alternatives := calibration.Alternatives(model, e.frames)
	if len(alternatives) < 2 {
		return nil
	}
	at, _ := e.cutInOrder()
	cut := e.passed[at]
	for _, a := range alternatives {
		row := evidenceRow{Cues: a.Cues, Camera: a.Camera, Views: a.Views, series: &series{}}
		earlier, later := full(a.Of(e.frames[:cut]), a.Views), full(a.Of(e.frames[cut:]), a.Views)
		row.add(earlier, later, e.alphas[0])
		row.add(later, earlier, e.alphas[0])
		row.Promised = float64(len(row.series.trials)) / float64(max(row.Frames, 1))

		// A long recording needs no more solves than a short one.
		const mostTrials = 200
		s := row.series
		s.trials = calibration.Thin(s.trials, len(s.trials)/mostTrials+1)
		s.outcomes = make([]outcome, len(s.trials))
		for i, t := range s.trials {
			jobs = append(jobs, func(ctx context.Context) { s.outcomes[i] = published(conformal.Fit).measure(ctx, t) })
		}
		r.Evidence = append(r.Evidence, row)
	}
	return jobs
}

// full leaves out the frames that no run could use, and each recording's before it first has so many views.
func full(frames []calibration.Labelled, views int) (kept []calibration.Labelled) {
	begun := map[string]bool{}
	for _, f := range frames {
		begun[f.Recording()] = begun[f.Recording()] || views == 1 || f.Status == uncertainty.OK && f.Combination().Views == views
		if begun[f.Recording()] && f.Looked() {
			kept = append(kept, f)
		}
	}
	return kept
}

func (row *evidenceRow) add(calibrating, test []calibration.Labelled, alpha float64) {
	row.Frames += len(test)
	passed := slices.DeleteFunc(slices.Clone(calibrating), func(f calibration.Labelled) bool { return f.Status != uncertainty.OK })
	var portions []estimate.Portion
	for _, own := range calibration.ByCombination(passed, (*calibration.Labelled).Combination) {
		scores := conformal.Calibrate(calibration.Samples(own), len(own[0].Points), conformal.Settings{Mode: conformal.Fit})
		portions = append(portions, estimate.NewPortion(own[0].Combination(), scores, alpha))
	}
	if portions == nil {
		return
	}
	promise, err := estimate.PromiseApart(portions)
	for i := range test {
		if f := &test[i]; err == nil && f.Status == uncertainty.OK && promise.For(f.Combination()).Doubt == nil {
			row.series.trials = append(row.series.trials, newTrial(f, promise))
		}
	}
}

func (e *evaluation) summariseEvidence(r *Report) {
	for i := range r.Evidence {
		row := &r.Evidence[i]
		if trials := len(row.series.trials); trials > 0 {
			row.Ellipsoid = row.series.covered().share(max(1, min(trials, len(e.passed)/max(e.span, row.Views))))
			row.size = row.series.size()
		}
	}
}
