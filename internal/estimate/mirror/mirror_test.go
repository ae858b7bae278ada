package mirror

import "testing"

func TestAMirrorIsSuspectedSoonAndNotOnAStrayLook(t *testing.T) {
	for _, c := range []struct {
		looks               []Look
		suspects, convinced bool
	}{
		{nil, false, false},
		{[]Look{Mirrored}, false, false},
		{[]Look{Mirrored, Mirrored}, true, false},
		{[]Look{Mirrored, Upright}, false, false},
		{[]Look{Unclear, Unclear, Mirrored}, false, false},
		{[]Look{Upright, Upright, Mirrored, Mirrored, Mirrored}, false, false},
		{[]Look{Unclear, Unclear, Unclear, Unclear, Mirrored, Mirrored, Mirrored, Mirrored}, true, true},
	} {
		var tally Tally
		for _, look := range c.looks {
			tally.Add(look)
		}
		if tally.Suspects() != c.suspects || tally.Convinced() != c.convinced {
			t.Errorf("%v: suspects %v, convinced %v", c.looks, tally.Suspects(), tally.Convinced())
		}
	}
}
