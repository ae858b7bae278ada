package review

import (
	"testing"

	"slue/internal/ground/chance"
)

func TestHiddenStatesCanFailATestOrHoldItUpThoughTheRestPass(t *testing.T) {
	good := &Held{Share: chance.Wilson(0.92, 40), Least: 0.8}
	for _, c := range []struct {
		hidden *Held
		want   Verdict
	}{
		{nil, Passed},
		{&Held{Share: chance.Wilson(1, 1)}, Passed},
		{&Held{Share: chance.Wilson(0, 1)}, Inconclusive},
		{&Held{Share: chance.Wilson(0.4, 10), Least: 0.6}, Failed},
	} {
		s := &State{Probability: 0.9, Leads: []Lead{{All: good}, {All: good}, {All: good, Hidden: c.hidden}}}
		if verdict, finding := s.judge(nil); verdict != c.want {
			t.Errorf("with %+v: %s. %s", c.hidden, verdict, finding)
		}
	}
}
