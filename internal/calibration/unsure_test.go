package calibration

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"slue/internal/ground/posetest"
)

func TestFramesWithNoSureLabelCountAgainstTheProbability(t *testing.T) {
	frames := passing(simulate(t, posetest.Rand(6), 80, 0.3))[:40]
	moved := func(unsure, passed int) Labelling {
		return Labelling{Moves: [][2]int{{0, 29}, {70, 99}}, Passed: passed, Unsure: unsure}
	}
	for name, c := range map[string]struct {
		first, second Labelling
		want          float64
	}{
		"a move in a long walk":  {moved(150, 300), Labelling{Passed: 75}, 0.4},
		"a move in a short walk": {moved(50, 100), Labelling{Passed: 900}, 0.55},
		"beside a bag":           {moved(5, 20), Labelling{}, 0.675},
		"no sure label at all":   {moved(50, 50), moved(50, 50), 0},
		"an earlier release's":   {moved(0, 0), Labelling{}, 0.8},
	} {
		for i := range frames {
			frames[i].ID = fmt.Sprintf("walk-%d/%d", i/20, i)
			frames[i].Labelling = []Labelling{c.first, c.second}[i/20]
		}
		made, _, err := calibrateToy(t, frames, fit, 0.2)
		if err != nil {
			t.Fatal(err)
		}
		stored, err := Parse([]byte(saved(t, made)), toy)
		if err != nil {
			t.Fatal(err)
		}
		// The share is rounded up to whole frames.
		promise, _ := stored.Promise(0.2)
		if math.Abs(promise.Probability-c.want) > 1e-9 {
			t.Errorf("%s: the probability is %g, and not %g", name, promise.Probability, c.want)
		}
		said := strings.Join(stored.Warnings(promise.Level), "\n")
		if !strings.Contains(said, "frames 0 to 29, 70 to 99 of walk-0") || !strings.Contains(said, "--still") || strings.Contains(said, "get no bound") {
			t.Errorf("%s: the warnings are %q", name, said)
		}
	}
}

func TestTheLabelsOwnErrorWidensTheCovariance(t *testing.T) {
	frames := simulate(t, posetest.Rand(6), 30, 0.3)
	scales := func() [2]float64 {
		c, _, err := calibrateToy(t, frames, fit, 0.2)
		if err != nil {
			t.Fatal(err)
		}
		promise, _ := c.Promise(0.2)
		return [2]float64{promise.CovarianceScale, promise.FitCovarianceScale}
	}
	exact := scales()
	for i := range frames {
		frames[i].Labelling.Error = 0.5
	}
	for i, scale := range scales() {
		if ratio := scale / exact[i]; math.Abs(ratio-1.5*1.5) > 1e-9 {
			t.Errorf("scale %d grows %g times", i, ratio)
		}
	}
}

func TestAnEarlierReleasesErrorIsShownAsALowerLimit(t *testing.T) {
	const start, end = "model-labelled by slue label, from many views and the board b.yaml", "an error that all views share cannot be seen"
	shown := ForPeople([]string{start + ", to within about 2 mm and 0.5°; " + end, "motion capture, to within about 1 mm"})
	if shown[0] != start+"; about 2 mm and 0.5° is a lower limit on their error, since "+end || shown[1] != "motion capture, to within about 1 mm" {
		t.Errorf("%q", shown)
	}
}
