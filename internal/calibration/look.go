package calibration

import (
	"math"
	"slices"

	"slue/internal/ground/picture"
)

const (
	lookSide = 8
	// A blank image's cells differ by less than this.
	blank = 0.5
)

// A Look is the mean grey of each cell of an image. Compression and resizing hardly change it, and another light does.
// It is nil for an image that could not be read, and for a blank one, which any recording may have.
type Look []float64

// LookOf reads every other pixel.
func LookOf(i picture.Image) Look {
	if picture.Check(i) != nil {
		return nil
	}
	sums, counts := make(Look, lookSide*lookSide), make([]float64, lookSide*lookSide)
	for y := range i.Height {
		for x := y % 2; x < i.Width; x += 2 {
			cell := y*lookSide/i.Height*lookSide + x*lookSide/i.Width
			sums[cell] += float64(picture.Luminance(i.RGB[3*(y*i.Width+x):]))
			counts[cell]++
		}
	}
	for cell := range sums {
		sums[cell] /= max(1, counts[cell])
	}
	if slices.Max(sums)-slices.Min(sums) < blank {
		return nil
	}
	return sums
}

// From is the mean difference between two looks' cells.
func (l Look) From(other Look) (levels float64) {
	if l == nil || other == nil {
		return math.Inf(1)
	}
	for cell := range l {
		levels += math.Abs(l[cell]-other[cell]) / float64(len(l))
	}
	return levels
}
