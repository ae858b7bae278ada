// Package eval measures coverage, volume and time on labelled frames, and writes the report.
package eval

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"slue/detector"
	"slue/internal/ground/progress"
	"slue/internal/ground/typed"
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
	// Calibration is tested on every frame. Without one, the frames are halved at random, Splits times: one half
	// calibrates and the other tests.
	Calibration *pipeline.Calibration
	Splits      int
	// Sample is the most frames that a slow method runs on.
	Sample int
}

// mostTrials limits how many splits a fast method is run on, when the data is large.
const mostTrials = 1000

// A fold is a calibration, and the frames that passed the gate and test it.
type fold struct {
	scores func(conformal.Mode, bool) *conformal.Scores
	test   []int
}

type evaluation struct {
	Options
	object  *detector.Object
	frames  []pipeline.Labelled
	samples map[int]conformal.Sample
	passed  []int
	folds   []fold
}

// Run evaluates frames, which have these ids.
func Run(ctx context.Context, object *detector.Object, frames []pipeline.Labelled, ids []string, o Options) (*Report, error) {
	for _, name := range o.Methods {
		if err := typed.OneOf("a method", name, Methods()...); err != nil {
			return nil, err
		}
	}
	e := &evaluation{Options: o, object: object, frames: frames, samples: map[int]conformal.Sample{}}
	for i := range frames {
		if f := &frames[i]; f.Status == uncertainty.OK {
			e.passed, e.samples[i] = append(e.passed, i), f.Sample(f.Truth)
		}
	}
	if err := e.split(); err != nil {
		return nil, err
	}

	r := e.describe()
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
	if workers.Wait(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	e.summarise(ctx, r, ids)
	return r, nil
}

// split makes folds in pairs that swap halves, so that every frame is tested equally often.
func (e *evaluation) split() error {
	if len(e.passed) == 0 {
		return errors.New("no labelled frame passed the gate, so there is nothing to evaluate")
	}
	rng := rand.New(rand.NewPCG(1, 1))
	shuffled := func() []int {
		order := slices.Clone(e.passed)
		rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		return order
	}
	if c := e.Calibration; c != nil {
		e.folds = []fold{{func(conformal.Mode, bool) *conformal.Scores { return c.Scores }, shuffled()}}
		_, err := c.Scores.At(alphas[0])
		return err
	}
	if least := 2 * conformal.Needed(alphas[0]); len(e.passed) < least {
		return fmt.Errorf("%d frames passed the gate, and splitting them needs %d; label more, or give --calibration", len(e.passed), least)
	}
	for len(e.folds) < max(e.Splits, 2) {
		order := shuffled()
		first, second := order[:len(order)/2], order[len(order)/2:]
		e.folds = append(e.folds, fold{e.calibrateOn(first), second}, fold{e.calibrateOn(second), first})
	}
	return nil
}

func (e *evaluation) calibrateOn(frames []int) func(conformal.Mode, bool) *conformal.Scores {
	return func(mode conformal.Mode, discs bool) *conformal.Scores {
		var samples []conformal.Sample
		for _, i := range frames {
			samples = append(samples, e.samples[i])
		}
		return conformal.Calibrate(samples, len(samples[0].Weights), conformal.Settings{Mode: mode, Discs: discs})
	}
}

// series is one method's trials at one level.
type series struct {
	frames   []int
	trials   []trial
	outcomes []outcome
}

func (e *evaluation) newSeries(m method, mode conformal.Mode, alpha float64) (s *series, jobs []func(context.Context)) {
	s = &series{}
	for i, f := range e.folds {
		if i%2 == 0 && i > 0 && (m.slow || len(s.trials) >= mostTrials) {
			break
		}
		level, err := f.scores(mode, m.discs).At(alpha)
		if err != nil {
			continue
		}
		test := f.test
		if m.slow {
			test = test[:min(len(test), max(1, cmp.Or(e.Sample, len(e.passed))/min(2, len(e.folds))))]
		}
		for _, frame := range test {
			s.frames, s.trials = append(s.frames, frame), append(s.trials, newTrial(&e.frames[frame], level, alpha))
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
	planned := map[string]*series{}
	add := func(m method, mode conformal.Mode, alpha float64) *series {
		key := fmt.Sprint(m.name, mode, alpha)
		if planned[key] == nil {
			s, jobs := e.newSeries(m, mode, alpha)
			planned[key], all = s, append(all, jobs...)
		}
		return planned[key]
	}
	for i := range r.Coverage {
		r.Coverage[i].series = add(methods[0], r.Coverage[i].Mode, r.Coverage[i].Alpha)
	}
	for _, alpha := range alphas {
		for _, m := range methods {
			if len(e.Methods) == 0 || slices.Contains(e.Methods, m.name) {
				r.Methods = append(r.Methods, methodRow{Name: m.name, Alpha: alpha, series: add(m, e.modes()[0], alpha)})
			}
		}
	}
	averaging := method{name: "averaging", discs: true, slow: true, run: e.averagedPose}
	everyFrame := *e
	everyFrame.Sample = 0
	s, jobs := everyFrame.newSeries(averaging, e.modes()[0], alphas[0])
	r.averaged = s
	return append(all, jobs...)
}

func (e *evaluation) modes() []conformal.Mode {
	if e.Calibration != nil {
		return []conformal.Mode{e.Calibration.Scores.Mode}
	}
	return []conformal.Mode{conformal.Joint, conformal.PerKeypoint}
}
