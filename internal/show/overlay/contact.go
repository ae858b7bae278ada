package overlay

import (
	"image"
	"math"

	"slue/camera"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/internal/object"
)

const tileSide, tilesAcross = 320, 6

// ContactSheet shows an object's labels, each on a tile.
type ContactSheet struct {
	Object *object.Object
	tiles  []picture.Image
}

// Len is the number of tiles.
func (c *ContactSheet) Len() int { return len(c.tiles) }

// Add shows the part of a frame round the labelled object, with its box. It draws on the frame too.
func (c *ContactSheet) Add(frame picture.Image, lens *camera.Camera, label geom.Pose, caption string) error {
	s := scene{lens: lens, object: c.Object}
	low, high := pixel{float64(frame.Width), float64(frame.Height)}, pixel{}
	for bits := range 8 {
		if at, ok := s.project(geom.Transform(label, s.corner(bits))); ok {
			low = pixel{min(low[0], at[0]), min(low[1], at[1])}
			high = pixel{max(high[0], at[0]), max(high[1], at[1])}
		}
	}
	side := int(max(32, min(1.25*max(high[0]-low[0], high[1]-low[1]), float64(frame.Width), float64(frame.Height))))
	corner := whole(between(low, high, 0.5)).Sub(image.Pt(side/2, side/2))
	corner = image.Pt(max(0, min(corner.X, frame.Width-side)), max(0, min(corner.Y, frame.Height-side)))
	part := image.Rectangle{corner, corner.Add(image.Pt(side, side))}

	s.canvas = canvas{frame, math.Ceil(float64(side) / tileSide)}
	s.box(label, truthColour)
	size := image.Pt(tileSide, tileSide)
	tile, err := picture.Resize(picture.Crop(frame, part), size, size, picture.Area)
	small := canvas{tile, 1}
	small.tint(rectangle(0, 0, tileSide, 22), black, 0.6)
	small.text(caption, pixel{6, 16}, 0.5, white)
	c.tiles = append(c.tiles, tile)
	return err
}

// Picture lays the tiles out in rows.
func (c *ContactSheet) Picture() picture.Image {
	sheet := picture.Black(tileSide*min(c.Len(), tilesAcross), tileSide*((c.Len()+tilesAcross-1)/tilesAcross))
	for i, tile := range c.tiles {
		left, top := i%tilesAcross*tileSide, i/tilesAcross*tileSide
		for y := range tileSide {
			copy(sheet.RGB[3*((top+y)*sheet.Width+left):], tile.RGB[3*tileSide*y:][:3*tileSide])
		}
	}
	return sheet
}
