// Package eval measures coverage, volume and time on labelled frames, and writes the report.
package eval

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"slue/detector"
	"slue/internal/ground/progress"
	"slue/internal/ground/typed"
	"slue/internal/recording"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// alphas are the paper's two levels. The report's pictures and headline are for the first.
var alphas = []float64{0.1, 0.4}

// Options choose what to measure.
type Options struct {
	// Methods are all run if this is empty.
	Methods []string
	// Calibration is tested on every frame. Without one, the frames are halved once in their order, and
	// Splits times at random: one half calibrates and the other tests.
	Calibration *pipeline.Calibration
	Splits      int
	// Sample is the most frames that a slow method runs on.
	Sample int
	// Paper also measures the paper's own method with its own settings, for Tabulate. To keep many objects quick, the
	// other methods then run on fewer splits, and only the published one runs unless Methods are named.
	Paper bool
}

// mostTrials limits how many splits a fast method is run on, when the data is large.
func (o Options) mostTrials() int {
	if o.Paper {
		return 300
	}
	return 1000
}

type evaluation struct {
	Options
	object  *detector.Object
	frames  []pipeline.Labelled
	samples map[int]conformal.Sample
	passed  []int
	ids     []string
	// span is how many frames are worth one independent frame.
	span int
	// The folds are random, and those apart are in the order of recording. A given calibration is the one fold of both.
	folds, apart []fold
}

// Run evaluates frames, which have these ids. It leaves out those that tuned the object.
func Run(ctx context.Context, object *detector.Object, frames []pipeline.Labelled, ids []string, o Options) (*Report, error) {
	e := &evaluation{Options: o, object: object, samples: map[int]conformal.Sample{}}
	if o.Paper && o.Methods == nil {
		e.Methods = []string{published(e.mainMode()).name}
	}
	if err := e.checkMethods(); err != nil {
		return nil, err
	}
	for i, f := range frames {
		if f.Tuned(object) {
			continue
		}
		if f.Status == uncertainty.OK {
			e.samples[len(e.frames)] = f.Scored()
			e.passed = append(e.passed, len(e.frames))
		}
		e.frames = append(e.frames, f)
		e.ids = append(e.ids, ids[i])
	}
	if len(e.frames) == 0 && len(frames) > 0 {
		return nil, fmt.Errorf("all %d frames tuned this object, so they are no evidence; evaluate on other frames", len(frames))
	}
	e.span = recording.DependenceOf(e.frames).Span
	if err := e.split(); err != nil {
		return nil, err
	}

	r := e.describe()
	r.Tuned = len(frames) - len(e.frames)
	e.addCoverage(r)
	jobs := e.plan(r)
	bar := progress.New("bounding", len(jobs))
	defer bar.Done()
	queue := make(chan func())
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for job := range queue {
				job()
				bar.Step()
			}
		})
	}
	for i := 0; i < len(jobs) && ctx.Err() == nil; i++ {
		queue <- func() { jobs[i](ctx) }
	}
	close(queue)
	workers.Wait()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	e.addHeldOut(r)
	e.summarise(r)
	for i := range r.Paper {
		r.Paper[i].summarise()
	}
	r.Examples = e.examples(ctx, r.headline)
	return r, nil
}

func (e *evaluation) checkMethods() error {
	for _, name := range e.Methods {
		if err := typed.OneOf("a method", name, Methods()...); err != nil {
			return err
		}
		if !e.runs(named(name)) {
			return fmt.Errorf("%s needs a calibration in the mode fit, and this one's is %s", name, e.mainMode())
		}
	}
	return nil
}

// series is one method's trials at one level.
type series struct {
	frames   []int
	trials   []trial
	outcomes []outcome
}

// newSeries runs a method on folds. A slow one gets only the first pair, and at most sample frames; 0 is all.
func (e *evaluation) newSeries(folds []fold, m method, mode conformal.Mode, alpha float64, sample int) (s *series, jobs []func(context.Context)) {
	s = &series{}
	for i, f := range folds {
		if i%2 == 0 && i > 0 && (m.slow || len(s.trials) >= e.mostTrials()) {
			break
		}
		level, err := f.scores(mode, m.discs).At(alpha)
		if err != nil {
			continue
		}
		test := f.test
		if m.slow && sample > 0 {
			// A pair shares the sample out, and the first fold tests the larger half.
			pair := min(2, len(folds))
			test = test[:min(len(test), (sample+pair-1-i)/pair)]
		}
		for _, frame := range test {
			s.frames = append(s.frames, frame)
			s.trials = append(s.trials, newTrial(&e.frames[frame], level))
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

	main := published(e.mainMode())
	r.headline = add(main, e.mainMode(), alphas[0])
	r.apart = []*series{r.headline}
	if e.Calibration == nil {
		r.apart = []*series{start(e.apart[:1], main, e.mainMode(), alphas[0], 0), start(e.apart[1:], main, e.mainMode(), alphas[0], 0)}
	}
	for i, row := range r.Coverage {
		r.Coverage[i].series = add(published(row.Mode), row.Mode, row.Alpha)
	}
	// The fit set's rows come last, so that the others keep their places in report.json.
	for _, fit := range []bool{false, true} {
		for _, alpha := range alphas {
			for _, m := range methods {
				if m.fit == fit && e.runs(m) {
					r.Methods = append(r.Methods, methodRow{Name: m.name, Alpha: alpha, series: add(m, e.modeFor(m), alpha)})
				}
			}
		}
	}
	averaging := method{name: "averaging", discs: true, slow: true, run: e.averagedPose}
	r.averaged = start(e.folds, averaging, e.modeFor(averaging), alphas[0], 0)
	if e.Paper {
		e.planPaper(r, start)
	}
	return all
}

func (e *evaluation) runs(m method) bool {
	possible := !m.fit || e.mainMode() == conformal.Fit
	return possible && (len(e.Methods) == 0 || slices.Contains(e.Methods, m.name))
}
