package calibration_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
	"slue/internal/object"
	"slue/uncertainty"
)

func TestWaitingForASmallBoundIsCalibratedOrPromisedNothing(t *testing.T) {
	posetest.SkipIfShort(t)
	s := calibrationtest.NewStudio(t)
	toy := s.Model.Object
	toy.NamedPoints = []object.NamedPoint{{Name: "handle", At: geom.Vec{0.05, 0, 0.02}}}
	// One frame in eight claims to be four times as sharp as the others, and is only three times.
	record := func(frames int) []calibration.Labelled {
		all := s.Record(1, frames)
		for i := 0; i < frames; i += 8 {
			f := &all[i]
			e := geom.Offset(f.Fit.Centre, f.Truth)
			floats.Scale(0.35, e[:])
			f.Truth = geom.Displace(f.Fit.Centre, e)
			floats.Scale(4, f.Fit.Rows)
			f.Fit.Least *= 16
		}
		return all
	}
	c, err := calibration.Parse([]byte(textOf(t, s.Calibrate(record(400), 0.1))), toy)
	if err != nil {
		t.Fatal(err)
	}
	promise, _ := c.Promise(0.1)
	promise.Conditions = nil
	frames := record(500)
	var answers []estimate.Answer
	var sizes []float64
	for i := range frames {
		answers = append(answers, frames[i].Bound(t.Context(), promise, uncertainty.Options{}))
		sizes = append(sizes, geom.LongestAxis(answers[i].NamedPoints()[0].Shape))
	}
	slices.Sort(sizes)

	// play asks again as soon as a request is met.
	play := func(promise estimate.Promise, distance float64) (met, held float64, last estimate.Answer) {
		wish := estimate.Wish{Point: "handle", Distance: distance, Patience: time.Second}
		w, _ := estimate.NewWait(toy, promise, wish)
		for i, a := range answers {
			if got, ok := w.Offer(t.Context(), a); ok {
				if size := geom.LongestAxis(w.PointOf(&got).Shape); size > distance {
					t.Errorf("it is met by %g", size)
				}
				met, last = met+1, got
				if got.Contains(frames[i].Truth) {
					held++
				}
			}
		}
		return met, held / met, last
	}
	small, unplanned := 0.5*sizes[len(sizes)/2], promise
	unplanned.Waits = nil
	met, held, last := play(promise, small)
	_, naive, unpromised := play(unplanned, small)
	t.Logf("%g are met, and %.3f of those hold; uncalibrated, %.3f", met, held, naive)
	if met < 30 || held < naive+0.15 || last.Probability != 0.9 {
		t.Errorf("%g are met at %g, and %.2f hold; uncalibrated, %.2f", met, last.Probability, held, naive)
	}
	if unpromised.Probability > 0 || !strings.Contains(unpromised.Doubts.String(), "selects frames") {
		t.Errorf("%g: %s", unpromised.Probability, unpromised.Doubts)
	}
	if _, _, rare := play(promise, sizes[3]); rare.Probability > 0 || !strings.Contains(rare.Doubts.String(), "too few") {
		t.Errorf("%g: %s", rare.Probability, rare.Doubts)
	}
	for _, wish := range []estimate.Wish{{Point: "spout"}, {Distance: -1}, {Angle: math.NaN()}} {
		if _, err := estimate.NewWait(toy, promise, wish); err == nil {
			t.Errorf("%+v is taken", wish)
		}
	}
}
