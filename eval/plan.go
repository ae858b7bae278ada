package eval

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"slue/internal/estimate"
	"slue/internal/ground/progress"
	"slue/uncertainty/conformal"
)

// series is one method's trials at one α.
type series struct {
	frames   []int
	trials   []trial
	outcomes []outcome
	// margins are those of its last fold's combinations.
	margins map[string]float64
}

// newSeries runs a method on folds. A slow one gets only the first pair, and at most sample frames; 0 is all.
func (e *evaluation) newSeries(folds []fold, m method, mode conformal.Mode, alpha float64, sample int) (s *series, jobs []func(context.Context)) {
	s = &series{}
	for i, f := range folds {
		if i%2 == 0 && i > 0 && (m.slow || len(s.trials) >= e.mostTrials()) {
			break
		}
		promise, err := e.promise(f, mode, m.discs, alpha)
		if err != nil {
			continue
		}
		s.margins = margins(promise)
		test := f.test
		if m.slow && sample > 0 {
			// A pair shares the sample out, and the first fold tests the larger half.
			pair := min(2, len(folds))
			test = test[:min(len(test), (sample+pair-1-i)/pair)]
		}
		for _, frame := range test {
			s.frames = append(s.frames, frame)
			s.trials = append(s.trials, newTrial(&e.frames[frame], promise))
		}
	}
	s.outcomes = make([]outcome, len(s.trials))
	for i, t := range s.trials {
		jobs = append(jobs, func(ctx context.Context) { s.outcomes[i] = m.measure(ctx, t) })
	}
	return s, jobs
}

// plan lists all the slow work, whose results go into the report's series.
func (e *evaluation) plan(r *Report) (all []func(context.Context)) {
	start := func(folds []fold, m method, mode conformal.Mode, alpha float64, sample int) *series {
		s, jobs := e.newSeries(folds, m, mode, alpha, sample)
		all = append(all, jobs...)
		return s
	}
	planned := map[string]*series{}
	add := func(m method, mode conformal.Mode, alpha float64) *series {
		key := fmt.Sprint(m.name, mode, alpha)
		if planned[key] == nil {
			planned[key] = start(e.folds, m, mode, alpha, e.Sample)
		}
		return planned[key]
	}

	main := published(e.mode)
	r.headline = add(main, e.mode, e.alphas[0])
	r.apart = []*series{r.headline}
	if e.given == nil {
		r.apart = []*series{start(e.apart[:1], main, e.mode, e.alphas[0], 0), start(e.apart[1:], main, e.mode, e.alphas[0], 0)}
	}
	for i, row := range r.Coverage {
		r.Coverage[i].series = add(published(row.Mode), row.Mode, row.Alpha)
	}
	// The fit set's rows come last, so that the others keep their places in report.json.
	for _, set := range []estimate.PoseSet{boxSet, fitSet} {
		for _, alpha := range e.alphas {
			for _, m := range methods {
				if m.set == set && e.runs(m) {
					r.Methods = append(r.Methods, methodRow{Name: m.name, Alpha: alpha, series: add(m, e.modeFor(m), alpha)})
				}
			}
		}
	}
	averaging := method{name: "averaging", set: boxSet, discs: true, slow: true, run: e.averagedPose}
	r.averaged = start(e.folds, averaging, e.modeFor(averaging), e.alphas[0], 0)
	if e.Paper {
		e.planPaper(r, start)
	}
	return all
}

// runs takes any calibration to serve boxes, unless it is for a window: their scores are of single frames.
func (e *evaluation) runs(m method) bool {
	possible := m.set == e.set || m.set == boxSet && e.window == 0
	return possible && (len(e.Methods) == 0 || slices.Contains(e.Methods, m.name))
}

// runAll spreads jobs over the cores.
func runAll(ctx context.Context, jobs []func(context.Context)) error {
	bar := progress.New("bounding", len(jobs))
	defer bar.Done()
	queue := make(chan func(context.Context))
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for job := range queue {
				job(ctx)
				bar.Step()
			}
		})
	}
	for _, job := range jobs {
		if ctx.Err() != nil {
			break
		}
		queue <- job
	}
	close(queue)
	workers.Wait()
	return ctx.Err()
}
