package gather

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

// A look is the mean grey of each cell of an image. Compression and resizing hardly change it, and another light does.
// It is nil for an image that could not be read, and for a blank one, which any recording may have.
type look []float64

func lookOf(i picture.Image) look {
	if picture.Check(i) != nil {
		return nil
	}
	sums, counts := make(look, lookSide*lookSide), make([]float64, lookSide*lookSide)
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

// sameLook is the most that compression moves a look, in levels of grey.
const sameLook = 1.5

// from is the mean difference between two looks' cells.
func (l look) from(other look) (levels float64) {
	if l == nil || other == nil {
		return math.Inf(1)
	}
	for cell := range l {
		levels += math.Abs(l[cell]-other[cell]) / float64(len(l))
	}
	return levels
}
