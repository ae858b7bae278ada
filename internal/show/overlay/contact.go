package overlay

import (
	"image"
	"math"

	"slue/camera"
	"slue/detector"
	"slue/internal/ground/geom"
	"slue/internal/ground/picture"
	"slue/uncertainty"
)

const tileSide, tilesAcross = 320, 6

// Tile shows the part of a frame round a labelled object, with its box. It draws on the frame too.
func Tile(frame detector.Image, lens *camera.Camera, object *detector.Object, label uncertainty.Pose, caption string) (detector.Image, error) {
	s := scene{lens: lens, object: object}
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
	return tile, err
}

// ContactSheet lays tiles out in rows.
func ContactSheet(tiles []detector.Image) detector.Image {
	sheet := detector.Image{Width: tileSide * min(len(tiles), tilesAcross), Height: tileSide * ((len(tiles) + tilesAcross - 1) / tilesAcross)}
	sheet.RGB = make([]byte, 3*sheet.Width*sheet.Height)
	for i, tile := range tiles {
		left, top := i%tilesAcross*tileSide, i/tilesAcross*tileSide
		for y := range tileSide {
			copy(sheet.RGB[3*((top+y)*sheet.Width+left):], tile.RGB[3*tileSide*y:][:3*tileSide])
		}
	}
	return sheet
}
