package flights

import (
	"math"
	"slices"
	"testing"
	"time"

	"slue/internal/estimate/motion"
	"slue/internal/ground/geom"
	"slue/internal/ground/posetest"
)

// scored is a flight at 10 Hz. A score of 0 is a frame that does not pass the gate.
func scored(scores ...float64) Flight {
	var moments []Moment
	for i, score := range scores {
		m := Moment{Index: i, Truths: make([]geom.Pose, 2), Set: score, Covariance: score, Anchor: score, Owners: map[int]int{0: 0}}
		m.Stamp = time.Duration(i) * time.Second / 10
		if score > 0 {
			m.Evidence = make([]motion.Evidence, 1)
		}
		moments = append(moments, m)
	}
	return Cut(moments)
}

func TestAWindowScoresItsWorstFrame(t *testing.T) {
	const length = 300 * time.Millisecond
	flight := scored(1, 5, 2, 0, 0, 0, 3, 4)
	if got := ScoreWindows([]Flight{flight}, length, true).Set; !slices.EqualFunc(got, Groups{{2, 3, 4, 5, 5}}, slices.Equal) {
		t.Errorf("by recording, the windows are %v", got)
	}
	if got := ScoreWindows([]Flight{flight}, length, false).Set; !slices.EqualFunc(got, Groups{{5}}, slices.Equal) {
		t.Errorf("those that do not overlap are %v", got)
	}
	flight[0][1].Truths = nil
	if got := ScoreWindows([]Flight{flight}, length, true).Set; !slices.EqualFunc(got, Groups{{2, 3, 4}}, slices.Equal) {
		t.Errorf("with a frame that has no label, the windows are %v", got)
	}
	if got := ScoreWindows([]Flight{Cut(slices.Delete(scored(1, 1, 1, 1, 1)[0], 2, 3))}, length, true); got != nil {
		t.Errorf("a window spans a frame that was left out: %v", got)
	}
}

func TestAnchorsMissWhenTheirNumberPassesToAnotherInstance(t *testing.T) {
	flight := scored(1, 1, 1, 2)
	flight[0][3].Owners = map[int]int{0: 1}
	if got := ScoreAnchors([]Flight{flight}, 300*time.Millisecond, true).Covariance; !slices.Equal(got[0], []float64{1, gross}) {
		t.Errorf("the windows are %v", got)
	}
}

func TestKeepingFewerScoresLowersNoQuantile(t *testing.T) {
	rng := posetest.Rand(1)
	var all, kept Groups
	for range 12 {
		var scores []float64
		for range 1 + rng.IntN(300) {
			scores = append(scores, math.Exp(3*rng.NormFloat64()))
		}
		all = append(all, scores)
		kept.add(scores)
	}
	for alpha := 0.1; alpha < 0.9; alpha += 0.01 {
		if exact, got := all.quantile(alpha, 0), kept.quantile(alpha, 0); got < exact || got > 2*exact {
			t.Errorf("at alpha %.2f the quantile is %g, and should be %g", alpha, got, exact)
		}
	}
}

func TestAPathIsExactForACubic(t *testing.T) {
	place := func(s float64) geom.Vec { return geom.Vec{s, s * s, s * s * s} }
	var p Path
	for _, ms := range []time.Duration{0, 30, 70, 100, 140, 400, 430} {
		stamp := ms * time.Millisecond
		p = append(p, waypoint{stamp, geom.Pose{R: geom.Identity, T: place(stamp.Seconds())}})
	}
	pose, velocity, known := p.At(50*time.Millisecond, nil, geom.Identity)
	if !known || geom.Norm(geom.Sub(pose.T, place(0.05))) > 1e-12 || geom.Norm(geom.Sub(velocity, geom.Vec{1, 0.1, 0.0075})) > 1e-12 {
		t.Errorf("it is at %v, with the velocity %v", pose.T, velocity)
	}
	if _, _, known := p.At(250*time.Millisecond, nil, geom.Identity); known {
		t.Error("a gap is bridged")
	}
}
