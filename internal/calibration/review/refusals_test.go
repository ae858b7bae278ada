package review

import (
	"flag"
	"slices"
	"testing"

	"slue/internal/calibration"
	"slue/internal/calibration/calibrationtest"
	"slue/internal/ground/posetest"
)

var calibrations = flag.Int("calibrations", 0, "measure how often a test fails, over this many calibrations of each kind")

// Recordings are drawn from a pool, and each calibration has several tests, since observing and calibrating are slow.
func TestSoundCalibrationsAreSeldomRefused(t *testing.T) {
	if *calibrations == 0 {
		t.Skip("a measurement: give -calibrations N")
	}
	const length, pooled, tests = 25, 150, 20
	rng := posetest.Rand(2)
	for _, kind := range []struct{ spread, memory float64 }{{0, 0}, {0.15, 0.8}, {0.4, 0.8}} {
		s := calibrationtest.NewStudio(t)
		s.Spread, s.Memory = kind.spread, kind.memory
		pool := slices.Collect(slices.Chunk(s.Record(pooled, length), length))
		for _, n := range []struct{ calibrate, test int }{{3, 1}, {6, 2}, {12, 4}} {
			sound, wrong := map[Verdict]int{}, map[Verdict]int{}
			for range *calibrations {
				rng.Shuffle(pooled, func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
				c := s.Calibrate(slices.Concat(pool[:n.calibrate]...), 0.1)
				for k := range tests {
					frames := slices.Concat(pool[n.calibrate+k*n.test:][:n.test]...)
					sound[verdictOf(t, c, frames)]++
					wrong[verdictOf(t, c, calibrationtest.Mislabelled(frames, 0.01))]++
				}
			}
			t.Logf("%+v, %+v: sound %v; with test labels 1 cm off %v", kind, n, sound, wrong)
			if 10*sound[Failed] > *calibrations*tests {
				t.Error("more than one in ten is refused")
			}
		}
	}
}

// verdictOf solves for no bound. It takes the pose set for one, which can only make a failure likelier.
func verdictOf(t *testing.T, c *calibration.Calibration, frames []calibration.Labelled) Verdict {
	promise, err := c.Promise(c.Alpha)
	if err != nil {
		t.Fatal(err)
	}
	trials := make([]Trial, len(frames))
	for i := range frames {
		trials[i].Labelled = &frames[i]
		if passedGate(trials[i]) {
			sample := frames[i].Scored()
			trials[i].InSet = promise.Covers(sample)
			trials[i].InBound = trials[i].InSet
			trials[i].Far = sample.Pose > 4*promise.Margin
		}
	}
	verdict, _ := testOf(c, promise.Probability, trials).judge(promise.Probability)
	return verdict
}
