package network

import (
	"image"

	"slue/internal/ground/picture"
	"slue/internal/object"
)

const (
	// coarsestSide is the least short side of a layer. There an object may be larger than the frame.
	coarsestSide = 24
	// A layer that would enlarge the frame by more than mostEnlargement shows nothing that the one before did not.
	mostEnlargement = 1.5
)

// A pyramid shows a frame at short sides that double from one layer to the next.
type pyramid struct {
	in *object.Input
	// sides are the layers' short sides, coarsest first.
	sides []float64
	// halves are the frame, then half of it, and so on. Halving is far cheaper than averaging by any other ratio.
	halves []crop
}

func newPyramid(frame Image, in *object.Input) (pyramid, error) {
	p := pyramid{in: in, halves: []crop{frameCrop(frame)}}
	side := float64(in.ShortSide)
	for side >= 2*coarsestSide {
		if side <= mostEnlargement*shortSide(frame) {
			p.sides = append([]float64{side}, p.sides...)
		}
		side /= 2
	}
	p.sides = append([]float64{side}, p.sides...)

	for last := p.halves[0]; shortSide(last.Image) >= 2*side; {
		size := scaled(last.Image, 0.5)
		var err error
		// At a ratio of two, interpolating is averaging.
		if last, err = last.resized(size, size, picture.Linear); err != nil {
			return pyramid{}, err
		}
		p.halves = append(p.halves, last)
	}
	return p, nil
}

// layer shows the frame with this short side, made from the smallest half that is no smaller.
func (p pyramid) layer(side float64) (crop, error) {
	frame, source := p.halves[0].Image, p.halves[0]
	for _, half := range p.halves {
		if shortSide(half.Image) >= side {
			source = half
		}
	}
	size := scaled(frame, side/shortSide(frame))
	padded := image.Pt(roundUp(size.X, p.in.Multiple), roundUp(size.Y, p.in.Multiple))
	return source.resized(size, padded, picture.Linear)
}
