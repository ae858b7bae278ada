package flights_test

import (
	"testing"
	"time"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/estimate"
	"slue/internal/estimate/motion"
	"slue/internal/ground/wire"
	"slue/uncertainty"
)

// flown has taken a flight with no loss. The states are those that it gave at each frame's stamp, as that came.
func flown(t testing.TB, frames int) (e *estimate.Estimator, promises estimate.Promises, answers []estimate.Answer, states []estimate.State) {
	studio := calibrationtest.NewStudio(t)
	_, promises = calibrate(t, calibration.Request{Model: studio.Model, Alpha: alpha}, studio.Fly(studio.Wander(4, 36, 1), 9))
	flights := studio.Wander(1, frames, 1)
	flights[0].HiddenFor = 0
	studio.Replay(flights, promises, func(_ calibrationtest.Flight, i int, a estimate.Answer, estimator *estimate.Estimator) {
		e = estimator
		answers = append(answers, a)
		states = append(states, e.States(calibrationtest.Stamp(i))[0])
	})
	return e, promises, answers, states
}

func TestTheRecentPastIsAsItWasAndTheRestIsForgotten(t *testing.T) {
	e, _, _, states := flown(t, 70)
	for i, then := range states {
		now := e.States(calibrationtest.Stamp(i))[0]
		if recent := i >= 8; recent && now != then || !recent && (now.Status != motion.OutOfReach || now.Reason == "") {
			t.Errorf("frame %d was %+v, and is now %+v", i, then, now)
		}
	}
	e.Forget()
	if s := e.States(calibrationtest.Stamp(69))[0]; s.Status != motion.Unseen || s.Probability != 0 {
		t.Errorf("after Forget it is %+v", s)
	}
}

func TestTheStateStartsAfresh(t *testing.T) {
	e, promises, answers, states := flown(t, 12)
	for name, change := range map[string]func(*estimate.Observation){
		"time goes back":      func(o *estimate.Observation) { o.Header.Stamp = wire.TimeOf(calibrationtest.Stamp(9)) },
		"time stands still":   func(o *estimate.Observation) { o.Header.Stamp = wire.TimeOf(calibrationtest.Stamp(10)) },
		"another recording":   func(o *estimate.Observation) { o.Opens = true },
		"another fixed frame": func(o *estimate.Observation) { o.Fixed.Name = "map" },
	} {
		for i := range answers[:11] {
			e.Follow(promises, answers[i:i+1])
		}
		last := answers[11]
		last.Observation = new(*last.Observation)
		change(last.Observation)
		e.Follow(promises, []estimate.Answer{last})
		if s := e.States(last.Observation.Header.Stamp.SinceEpoch())[0]; s.Status != motion.Known || s.Velocity != states[0].Velocity || s.Age != 0 {
			t.Errorf("%s, and the state is %+v", name, s)
		}
	}
}

func TestMadeUpStampsEarnNoState(t *testing.T) {
	e, promises, answers, _ := flown(t, 12)
	answers[0].Observation.Unstamped = true
	for _, promises := range []estimate.Promises{promises, promises.WithLimits(&motion.Limits{Speed: 1})} {
		e.Follow(promises, answers[:1])
		if s := e.States(calibrationtest.Stamp(0))[0]; s.Status != motion.Known || s.Probability != 0 {
			t.Errorf("the state is %+v", s)
		}
	}
}

// BenchmarkState is a frame's share: taking its answer, and giving one state. Its peer is that frame's bound.
func BenchmarkState(b *testing.B) {
	e, learnt, answers, _ := flown(b, 300)
	stated := learnt.WithLimits(&motion.Limits{Speed: 1, Acceleration: 3, Turn: 1.1})
	for name, promises := range map[string]estimate.Promises{"learnt": learnt, "stated": stated} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i = (i + 1) % len(answers) {
				e.Follow(promises, answers[i:i+1])
				e.States(calibrationtest.Stamp(i) + 100*time.Millisecond)
			}
		})
	}
	b.Run("bound", func(b *testing.B) {
		for i := 0; b.Loop(); i = (i + 1) % len(answers) {
			o := answers[i].Observation
			o.Bound(b.Context(), learnt[o.Object], uncertainty.Options{})
		}
	})
}
