package board

import (
	"slue/internal/ground/picture"
)

// A disguise hides markers from the detector. Each undoes itself.
type disguise struct{ negative, mirrored bool }

var disguises = []disguise{{negative: true}, {mirrored: true}, {negative: true, mirrored: true}}

func (d disguise) undo(image picture.Image) picture.Image {
	plain := picture.Image{Width: image.Width, Height: image.Height, RGB: make([]byte, len(image.RGB))}
	var flip byte
	if d.negative {
		flip = 0xff
	}
	for to := range len(plain.RGB) / 3 {
		from := to
		if d.mirrored {
			from += image.Width - 1 - 2*(to%image.Width)
		}
		for channel := range 3 {
			plain.RGB[3*to+channel] = image.RGB[3*from+channel] ^ flip
		}
	}
	return plain
}

// disguiseIn finds one under which an image shows the board. It is zero if there is none.
func (b *Board) disguiseIn(image picture.Image) disguise {
	// Fewer markers may be read by chance.
	const fewest = 3
	for _, d := range disguises {
		if view := NewSearch(b).read(d.undo(image), nil); view != nil && len(view.matches) >= fewest {
			return d
		}
	}
	return disguise{}
}
