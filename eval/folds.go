package eval

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"slue/internal/estimate"
	"slue/uncertainty/conformal"
)

// A fold is a calibration, and the frames that passed the gate and test it.
type fold struct {
	scores func(mode conformal.Mode, discs bool) *conformal.Scores
	// byCombination is the promise for fit sets. It is nil unless there are several cues.
	byCombination func(alpha float64) (estimate.Promise, error)
	test          []int
	// name says what the test frames are to the calibration's. Random folds have none.
	name string
}

// split makes folds in pairs that swap halves, so that every frame is tested equally often.
func (e *evaluation) split() error {
	if len(e.passed) == 0 {
		return errNonePassed
	}
	rng := rand.New(rand.NewPCG(1, 1))
	if e.given != nil {
		e.folds = []fold{{scores: e.givenScores, test: e.shuffled(rng), name: "these frames"}}
		if e.given.Portions != nil {
			e.folds[0].byCombination = e.given.Promise
		}
		e.apart = e.folds
		_, err := e.given.Promise(e.alphas[0])
		return err
	}
	if least := 2 * conformal.Needed(e.alphas[0]); len(e.passed) < least {
		return fmt.Errorf("%d frames passed the gate, and splitting them needs %d; label more, or give --calibration", len(e.passed), least)
	}
	for len(e.folds) < max(e.Splits, 2) {
		e.folds = append(e.folds, e.swapped(e.shuffled(rng), len(e.passed)/2, "", "")...)
	}
	cut, unit := e.cutInOrder()
	e.apart = e.swapped(e.passed, cut, "later "+unit, "earlier "+unit)
	for _, f := range e.apart {
		if _, err := e.promise(f, e.mode, false, e.alphas[0]); err != nil {
			return fmt.Errorf("the %s cannot be tested on a calibration of the others: %w", f.name, err)
		}
	}
	return nil
}

// shuffled is the frames that passed, in a random order.
func (e *evaluation) shuffled(rng *rand.Rand) []int {
	order := slices.Clone(e.passed)
	rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	return order
}

func (e *evaluation) swapped(order []int, cut int, secondName, firstName string) []fold {
	first, second := order[:cut], order[cut:]
	return []fold{e.newFold(first, second, secondName), e.newFold(second, first, firstName)}
}

func (e *evaluation) newFold(calibrating, test []int, name string) fold {
	f := fold{scores: e.calibrateOn(calibrating), test: test, name: name}
	if e.severalCues {
		f.byCombination = e.promiseApart(calibrating)
	}
	return f
}

// cutInOrder cuts between two recordings if it can, as near the middle as it can.
func (e *evaluation) cutInOrder() (cut int, unit string) {
	n, least := len(e.passed), conformal.Needed(e.alphas[0])
	cut, unit = n/2, "frames"
	shorter := 0
	for at := least; at <= n-least; at++ {
		between := e.frames[e.passed[at-1]].Recording() != e.frames[e.passed[at]].Recording()
		if between && min(at, n-at) > shorter {
			cut, unit = at, "recordings"
			shorter = min(at, n-at)
		}
	}
	return cut, unit
}

// promise is a fold's, with the margin of the given calibration's window if that has one.
func (e *evaluation) promise(f fold, mode conformal.Mode, discs bool, alpha float64) (estimate.Promise, error) {
	if e.window > 0 && mode == e.mode {
		return e.given.Promise(alpha)
	}
	if f.byCombination != nil && mode == conformal.Fit {
		return f.byCombination(alpha)
	}
	return estimate.NewPromise(f.scores(mode, discs), alpha)
}

// givenScores also serves boxes from a fit calibration, which holds the joint scores too.
func (e *evaluation) givenScores(mode conformal.Mode, _ bool) *conformal.Scores {
	scores := *e.given.Scores
	scores.Mode = mode
	return &scores
}

func (e *evaluation) calibrateOn(frames []int) func(conformal.Mode, bool) *conformal.Scores {
	var samples []conformal.Sample
	for _, i := range frames {
		samples = append(samples, e.samples[i])
	}
	known := map[string]*conformal.Scores{}
	return func(mode conformal.Mode, discs bool) *conformal.Scores {
		key := fmt.Sprint(mode, discs)
		if known[key] == nil {
			known[key] = conformal.Calibrate(samples, len(samples[0].Weights), conformal.Settings{Mode: mode, Discs: discs})
		}
		return known[key]
	}
}

// modes are those whose coverage is reported.
func (e *evaluation) modes() []conformal.Mode {
	if e.given != nil {
		return []conformal.Mode{e.given.Scores.Mode}
	}
	return []conformal.Mode{conformal.Joint, conformal.PerKeypoint, conformal.Fit}
}

// modeFor is the calibration that a method runs under. Under a fit calibration, boxes take its joint scores.
func (e *evaluation) modeFor(m method) conformal.Mode {
	if m.set != e.set {
		return conformal.Joint
	}
	return e.mode
}
