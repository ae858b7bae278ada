package calibration

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"slue/camera"
	"slue/internal/estimate"
	"slue/internal/ground/geom"
	"slue/uncertainty"
	"slue/uncertainty/conformal"
)

// series has a share of its variance in a slow part, whose neighbours have this correlation.
func series(rng *rand.Rand, count int, correlation, share float64) (values []float64) {
	slow := rng.NormFloat64()
	for range count {
		slow = correlation*slow + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		values = append(values, math.Sqrt(share)*slow+math.Sqrt(1-share)*rng.NormFloat64())
	}
	return values
}

func TestTheSpanIsThatOfAKnownSeries(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, correlation := range []float64{0, 0.5, 0.9} {
		want := (1 + correlation) / (1 - correlation)
		if span, apart := spans(series(rng, 20000, correlation, 1)); math.Abs(float64(span)/want-1) > 0.25 || apart < span {
			t.Errorf("correlation %g: span %d and step %d, want about %.1f", correlation, span, apart, want)
		}
	}
}

func TestScoresThatAreApartRankAsIndependentOnesDo(t *testing.T) {
	const trials, ninetieth = 300, 1.2816
	rng := rand.New(rand.NewPCG(2, 1))
	holds := func(scores []float64) float64 {
		slices.Sort(scores)
		level, err := (&conformal.Scores{Settings: conformal.Settings{Mode: conformal.Fit, Confidence: 0.95}, Frames: scores, Covariance: scores, Poses: scores, FitCovariance: scores}).At(0.1)
		if err == nil && level.Margin < ninetieth {
			return 0
		}
		return 1.0 / trials
	}
	var whole, thinned float64
	for range trials {
		scores := series(rng, 3000, 0.95, 0.6)
		_, apart := spans(scores)
		thinned += holds(Thin(scores, apart))
		whole += holds(scores)
	}
	t.Logf("it holds in %.3f of the thinned recordings, and %.3f of the whole ones", thinned, whole)
	if thinned < 0.93 || whole > 0.8 {
		t.Fail()
	}
}

func TestAHoverIsWorthOneFrameAndStillsAreWorthThemAll(t *testing.T) {
	turning := func(step float64) (frames []Labelled) {
		for i := range 200 {
			f := Labelled{Truth: geom.Pose{R: geom.Exp(geom.Vec{0, step * float64(i), 0}), T: geom.Vec{0, 0, 1}}}
			f.Observation = estimate.Observation{Object: toy, Status: uncertainty.OK, Camera: &camera.Camera{}}
			frames = append(frames, f)
		}
		return frames
	}
	if d := DependenceOf(turning(0)); d.Span < 200 {
		t.Errorf("a hover: %+v", d)
	}
	if d := DependenceOf(turning(0.5)); d != (Dependence{1, 1}) {
		t.Errorf("stills: %+v", d)
	}
}

func TestPartsAreWholeRecordingsOrStretchesThatDoNotTouch(t *testing.T) {
	divided := func(recordings int) (parts []Part, counts []int) {
		var frames []Labelled
		for i := range 600 {
			frames = append(frames, Labelled{ID: fmt.Sprintf("walk-%d/%d", i*recordings/600, i)})
		}
		d := Divide(frames, 7)
		for _, f := range frames {
			parts = append(parts, d.parts[f.ID])
		}
		return parts, []int{len(d.Of(frames, Tuning)), len(d.Of(frames, Calibrating)), len(d.Of(frames, Testing))}
	}
	parts, _ := divided(5)
	for i, part := range []Part{Tuning, Calibrating, Calibrating, Testing, Calibrating} {
		if !slices.Equal(parts[120*i:][:120], slices.Repeat([]Part{part}, 120)) {
			t.Errorf("recording %d is not whole", i)
		}
	}
	parts, counts := divided(1)
	for i, part := range parts {
		if slices.ContainsFunc(parts[i:min(i+8, len(parts))], func(p Part) bool { return part != Unused && p != Unused && p != part }) {
			t.Fatalf("frame %d is near another part", i)
		}
	}
	if !slices.Equal(counts, []int{113, 332, 106}) {
		t.Error(counts)
	}
}

func TestThinningKeepsWholeImages(t *testing.T) {
	var frames []Labelled
	for i, further := range []bool{false, true, false, true, true, false, false} {
		frames = append(frames, Labelled{Observation: estimate.Observation{Further: further}, ID: fmt.Sprint(i)})
	}
	kept := ""
	for _, f := range ThinImages(frames, 2) {
		kept += f.ID
	}
	if kept != "015" {
		t.Error(kept)
	}
}
