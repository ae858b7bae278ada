package estimate

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

// drifting has sizes that wander, and errors that shrink only as their root. So the small bounds miss most.
func drifting(rng *rand.Rand, recordings int) *Waits {
	w := &Waits{Points: []geom.Vec{{}}, Combinations: []string{"all"}, ByRecording: true, Span: 1}
	for range recordings {
		s := Stretch{Distances: [][]float64{nil}}
		logSize, luck := rng.NormFloat64(), math.Exp(0.3*rng.NormFloat64())
		for i := range 20 {
			logSize = 0.8*logSize + 0.6*rng.NormFloat64()
			s.Seconds, s.Combinations, s.Angles = append(s.Seconds, 0.1*float64(i)), append(s.Combinations, 0), append(s.Angles, 0)
			s.Distances[0] = append(s.Distances[0], math.Exp(logSize/2))
			s.Scores = append(s.Scores, luck*rng.ExpFloat64()*math.Exp(-logSize/2)/3)
		}
		w.Recordings = append(w.Recordings, s)
	}
	return w
}

func TestTheRequestsThatAreMetHoldOnNewRecordings(t *testing.T) {
	const alpha, calibrations = 0.1, 60
	rng := posetest.Rand(1)
	fresh := drifting(rng, 600)
	wish := rule{distance: 0.9, angle: 1, patience: time.Second, margins: map[string]float64{"all": 1}, widening: 1}
	var missed, promised float64
	for range calibrations {
		r := wish
		if drifting(rng, 60).calibrate(&r, alpha) {
			missed += fresh.missed(&r)
			promised++
		}
	}
	t.Log(missed/promised, promised, fresh.missed(&wish))
	if naive := fresh.missed(&wish); promised < 0.7*calibrations || missed/promised > alpha || naive < 1.3*alpha {
		t.Errorf("%g calibrations promise, and miss %.3f; unwidened, %.3f miss", promised, missed/promised, naive)
	}
	if drifting(rng, 8).calibrate(&wish, alpha) {
		t.Error("eight recordings are enough")
	}
}
