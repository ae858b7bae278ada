// Package eval measures coverage, volume and time on labelled frames, and writes the report.
package eval

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"slue/detector"
	"slue/internal/bridge"
	"slue/internal/calibration"
	"slue/internal/calibration/review"
	"slue/internal/estimate"
	"slue/internal/ground/typed"
	"slue/internal/object"
	"slue/pipeline"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// paperAlphas are the paper's two values of α.
var paperAlphas = []float64{0.1, 0.4}

var errNonePassed = errors.New("no labelled frame passed the gate, so there is nothing to evaluate")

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
	object *object.Object
	// given is the calibration to test, if there is one.
	given *calibration.Calibration
	// severalCues says that each combination is calibrated apart.
	severalCues bool
	// alphas are those that are measured. The report's pictures and headline are for the first.
	alphas []float64
	// mode is that of the headline, and set is its kind.
	mode    conformal.Mode
	set     estimate.PoseSet
	frames  []calibration.Labelled
	samples map[int]conformal.Sample
	passed  []int
	// window is the given calibration's, in seconds, and madeState names the recordings that cannot test its state.
	window    float64
	madeState map[string]bool
	// span is how many frames are worth one independent frame.
	span int
	// The folds are random, and those apart are in the order of recording. A given calibration is the one fold of both.
	folds, apart []fold
}

// Run evaluates frames, which have these ids. It leaves out those that tuned the object.
func Run(ctx context.Context, object *detector.Object, frames []pipeline.Labelled, ids []string, o Options) (*Report, error) {
	model := estimate.KeypointsModel(bridge.Object(object))
	var labelled []calibration.Labelled
	for i := range frames {
		f := bridge.Labelled(&frames[i])
		f.Object = model.Object
		f.ID = ids[i]
		labelled = append(labelled, f)
	}
	var given *calibration.Calibration
	if o.Calibration != nil {
		given = new(*bridge.Calibration(o.Calibration))
		given.Alpha = cmp.Or(given.Alpha, paperAlphas[0])
	}
	r, err := RunModel(ctx, model, given, labelled, o)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// RunModel is Run for the slue command, with given in place of the options' calibration. No other program can make
// its arguments. If no frame passes the gate of a given calibration, the error comes with a report that says so.
func RunModel(ctx context.Context, model estimate.Model, given *calibration.Calibration, frames []calibration.Labelled, o Options) (*Report, error) {
	e := &evaluation{Options: o, object: model.Object, given: given, alphas: alphasOf(given), mode: conformal.Fit, samples: map[int]conformal.Sample{}}
	e.severalCues = calibration.CalibratesApart(model)
	if given != nil {
		e.mode = given.Scores.Mode
		e.madeState = given.StateSources(frames)
		if given.Window != nil {
			e.window = given.Window.Seconds
		}
	}
	e.set = estimate.PoseSetOf(e.mode)
	if o.Paper && o.Methods == nil {
		e.Methods = []string{published(e.mode).name}
	}
	if err := e.checkMethods(); err != nil {
		return nil, err
	}
	for _, f := range frames {
		if f.Tuned(model) {
			continue
		}
		if f.Status == uncertainty.OK {
			e.samples[len(e.frames)] = f.Scored()
			e.passed = append(e.passed, len(e.frames))
		}
		e.frames = append(e.frames, f)
	}
	if len(e.frames) == 0 && len(frames) > 0 {
		return nil, fmt.Errorf("all %d frames tuned this object, so they are no evidence; evaluate on other frames", len(frames))
	}
	e.span = calibration.DependenceOf(e.frames).Span
	r := e.describe()
	r.Tuned = len(frames) - len(e.frames)
	if given != nil && len(e.frames) > 0 && len(e.passed) == 0 {
		if err := e.addSummary(ctx, r, e.reviewed(nil)); err != nil {
			return nil, err
		}
		return r, errNonePassed
	}
	if err := e.split(); err != nil {
		return nil, err
	}
	if given == nil {
		r.Splits = len(e.folds)
	}

	e.addCoverage(r)
	if err := runAll(ctx, append(e.plan(r), e.planEvidence(r, model)...)); err != nil {
		return nil, err
	}
	trials := e.reviewed(r.apart)
	if given != nil {
		if err := e.addSummary(ctx, r, trials); err != nil {
			return nil, err
		}
	}
	r.Runs = review.RunsOf(given, trials)
	e.addHeldOut(r)
	e.summarise(r)
	e.summariseEvidence(r)
	for i := range r.Paper {
		r.Paper[i].summarise()
	}
	r.Examples = e.examples(ctx, r.headline)
	return r, nil
}

// alphasOf puts a calibration's own α before those of the paper's that it has the scores for.
func alphasOf(given *calibration.Calibration) []float64 {
	if given == nil {
		return paperAlphas
	}
	alphas := []float64{given.Alpha}
	for _, alpha := range paperAlphas {
		if _, err := given.Promise(alpha); err == nil && alpha != given.Alpha {
			alphas = append(alphas, alpha)
		}
	}
	return alphas
}

func (e *evaluation) checkMethods() error {
	for _, name := range e.Methods {
		if err := typed.OneOf("a method", name, Methods()...); err != nil {
			return err
		}
		if !e.runs(named(name)) && e.window > 0 {
			return fmt.Errorf("%s bounds boxes, and this calibration's window of %g s is for the fit set alone; choose a fit method", name, e.window)
		}
		if !e.runs(named(name)) {
			return fmt.Errorf("%s needs a calibration in the mode fit, and this one's is %s", name, e.mode)
		}
	}
	return nil
}
