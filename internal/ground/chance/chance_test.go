package chance

import "testing"

func TestChanceAllowsForBothSamples(t *testing.T) {
	// With a calibration so large that it is exact, this is the binomial's 2.5% point.
	if exact, small := Least(0.9, 1e7, 100), Least(0.9, 19, 100); exact != 0.84 || small > 0.75 || small < 0.7 {
		t.Errorf("%g and %g", exact, small)
	}
}

func TestGroupsThatHitOrMissAsOneAreWorthOneTrialEach(t *testing.T) {
	var whole, even Groups
	for i := range 10 {
		whole = append(whole, Group{Hits: 100 * min(i, 1), Trials: 100, Worth: 100, Weight: 1})
		even = append(even, Group{Hits: 90, Trials: 100, Worth: 100, Weight: 1})
	}
	if few, more := whole.Worth(whole.Likeness()), even.Worth(even.Likeness()); few != 10 || more != 48 || even.Worth(0) != 1000 {
		t.Errorf("%d, %d and %d", few, more, even.Worth(0))
	}
}
