package gather

import (
	"fmt"
	"testing"

	"slue/internal/cues"
	"slue/internal/estimate"
)

func TestASensorsFaultsAreCountedByTheirCause(t *testing.T) {
	var counts lapseCounts
	for _, l := range []cues.Lapse{{Why: "0.5 s old"}, {Why: "12.25 s old"}, {Why: "all holes"}, {Why: "hidden", Kind: cues.NoFit}} {
		l.Cue = "depth"
		counts.add(estimate.Lapses{&l})
	}
	if got := fmt.Sprint(counts.byText); got != "map[depth is left out: 0.5 s old:2 depth is left out: all holes:1]" {
		t.Error(got)
	}
}
