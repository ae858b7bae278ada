// Package smear measures how blurred an image is round an object, by motion in any direction or by defocus.
//
// Across a sharp edge, the grey changes as much in one step as in three. Across a smeared one, it changes up to three
// times as much in three. That ratio is the measure, in whichever of four directions has the largest. Being a ratio, it
// ignores light and contrast. A step is a share of the object's size, as a network's pixel is.
//
// It also depends on what is in view, so only a calibration can say what is too much. Stored calibrations hold limits
// on it, and so nothing that shapes it may change.
package smear

import (
	"image"
	"math"

	"slue/internal/ground/picture"
)

// Smear is about 1.5 to 2 for a sharp image, and tends to 3. It is 0 where there is nothing to measure.
type Smear struct {
	// Window is of a square round the object. It shows best that the camera moved, or is out of focus.
	Window float64 `json:"window" required:""`
	// Object is of the part that the object covers. It shows an object that moves before a sharp background.
	Object float64 `json:"object" required:""`
}

// Measure takes the pixels of an object's keypoints, and how many pixels its diameter spans.
func Measure(frame picture.Image, keypoints [][2]float64, diameter float64) Smear {
	w := windowRound(keypoints, diameter)
	greys, err := w.greys(frame)
	if err != nil {
		return Smear{}
	}
	shown := w.within(frame)
	return Smear{Window: greys.smear(shown), Object: greys.smear(w.covered(shown, keypoints))}
}

// longStep is in cells.
const longStep = 3

// A diagonal step is longer, so the same smear gives it a smaller ratio. Its gain makes up for that.
var directions = []struct {
	step image.Point
	gain float64
}{{image.Pt(1, 0), 1}, {image.Pt(0, 1), 1}, {image.Pt(1, 1), 1.12}, {image.Pt(-1, 1), 1.12}}

func (g *grid) smear(r *region) (most float64) {
	for _, d := range directions {
		if short := g.change(r, d.step); short > 0 {
			most = max(most, d.gain*g.change(r, d.step.Mul(longStep))/short)
		}
	}
	return most
}

// change is the size of the differences between a region's cells that lie a step apart. It goes by their fourth
// powers, so that edges count and noise does not.
func (g *grid) change(r *region, step image.Point) float64 {
	var sum float64
	pairs := 0
	for y := range cells - step.Y {
		here, there := &g[y], &g[y+step.Y]
		from := max(r[y].from, r[y+step.Y].from-step.X)
		to := min(r[y].to, r[y+step.Y].to-step.X)
		for x := from; x < to; x++ {
			d := there[x+step.X] - here[x]
			sum += (d * d) * (d * d)
			pairs++
		}
	}
	if pairs == 0 {
		return 0
	}
	return math.Sqrt(math.Sqrt(sum / float64(pairs)))
}
