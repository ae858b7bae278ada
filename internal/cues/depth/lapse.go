package depth

import (
	"fmt"

	"slue/internal/cues"
	"slue/internal/ground/geom"
)

// A glance is what the depth image holds where the other cues have the object.
type glance struct {
	// ratios are the measured ranges, over those that were expected.
	ratios []float64
	// So many samples are in view, and were measured nearer or farther than the mesh can slide.
	inView, tooNear, tooFar float64
	distance                float64
}

func (s *search) glance() glance {
	g, view := glance{distance: s.distance}, s.sensor.viewOf(s.from)
	for _, sample := range thinned(s.surface, roughSamples) {
		ratio, inView := view.ratio(&sample.place)
		if inView {
			g.inView++
		}
		if ratio == 0 {
			continue
		}
		g.ratios = append(g.ratios, ratio)
		if ratio < 1/farthestSlide {
			g.tooNear++
		} else if ratio > farthestSlide {
			g.tooFar++
		}
	}
	return g
}

// mostly is the share of a glance that settles what it shows.
const mostly = 0.8

func (g glance) showsHoles() bool { return float64(len(g.ratios)) <= (1-mostly)*g.inView }

// contradiction is nil unless the depth is far from all that the mesh could meet. No search is then made, since in
// the wrong unit it would find something else.
func (g glance) contradiction() error {
	if g.showsHoles() || max(g.tooNear, g.tooFar) < mostly*float64(len(g.ratios)) {
		return nil
	}
	return &cues.Lapse{Cue: Name, Kind: cues.Contradiction, Why: fmt.Sprintf("it reads %.3g times the object's range of %.2f m; "+
		"either the detection is wrong, or the depth's unit is: that must be millimetres in 16UC1, metres in 32FC1, "+
		"and depth_scale millimetres in a BOP scene", geom.Median(g.ratios), g.distance)}
}

// noFit says why the search found nothing.
func (g glance) noFit() error {
	why := "too little of the mesh meets the depth image, so the object is hidden or its pose is off"
	if g.inView == 0 {
		why = "the object is out of the depth camera's view; if it should not be, check that camera's TF frame"
	} else if g.showsHoles() {
		why = "the depth image has holes where the object is"
	}
	return &cues.Lapse{Cue: Name, Kind: cues.NoFit, Why: why}
}
