package network

import (
	"slices"
	"testing"

	"slue/internal/object"
)

// seenAt is a detection of an object 100 pixels wide.
func seenAt(x, confidence float64) Detection {
	return Detection{Pixels: [][2]float64{{x - 40, 0}, {x + 40, 0}}, Confidences: []float64{confidence, confidence}, next: window{[2]float64{x, 0}, 100}}
}

func TestANewcomerTakesNoIdThatIsInUse(t *testing.T) {
	d := &Detector{gate: object.Gate{MeanConfidence: 0.5}, instances: 3}
	const sure, doubtful, lost = 0.9, 0.6, 0.1
	for name, c := range map[string]struct {
		confidences []float64 // of the ids 0 and 2, at 0 and 300
		at          float64
		want        []float64 // each id's place
	}{
		"the lowest free one":            {[]float64{sure, sure}, 600, []float64{0, 600, 300}},
		"that of its doubtful detection": {[]float64{sure, doubtful}, 305, []float64{0, -1, 305}},
		"not that of a doubtful other":   {[]float64{sure, doubtful}, 600, []float64{0, 600, 300}},
		"that of the nearest lost":       {[]float64{lost, lost}, 250, []float64{0, -1, 250}},
		"none, if it is read no better":  {[]float64{sure, sure}, 5, []float64{0, -1, 300}},
	} {
		all := []Instance{{Detection: seenAt(0, c.confidences[0])}, {Detection: seenAt(300, c.confidences[1]), ID: 2}}
		places := []float64{-1, -1, -1}
		for _, instance := range d.admit(all, seenAt(c.at, 0.8)) {
			places[instance.ID] = instance.next.centre[0]
		}
		if !slices.Equal(places, c.want) {
			t.Errorf("%s: %v", name, places)
		}
	}
}
