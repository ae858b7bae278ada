package picture

import "encoding/binary"

// Orientation is EXIF's number, from 1 to 8, for how a viewer turns and mirrors a photo to show it upright.
type Orientation int

// AsStored is the orientation of a photo that needs no turning.
const AsStored Orientation = 1

// OrientationOf reads it from a JPEG, PNG or TIFF.
func OrientationOf(data []byte) Orientation {
	o := Orientation(readTags(exifIn(data))[tagOrientation].value)
	if o < AsStored || o > 8 {
		return AsStored
	}
	return o
}

func exifIn(data []byte) []byte {
	const application1, exifMark, pngMark = 0xe1, "Exif\x00\x00", "\x89PNG\r\n\x1a\n"
	switch {
	case hasMark(data, 0, "\xff\xd8"):
		for marker, rest := range segments(data) {
			if marker == application1 && hasMark(rest, 0, exifMark) {
				return rest[len(exifMark):]
			}
		}
	case hasMark(data, 0, pngMark):
		// A chunk is a length, a name, the content and a checksum.
		for at := len(pngMark); at+8 <= len(data); at += 12 + int(binary.BigEndian.Uint32(data[at:])) {
			if hasMark(data, at+4, "eXIf") {
				return data[at+8:]
			}
		}
	}
	return data
}

// Size is that of the upright picture, for a stored one of this size.
func (o Orientation) Size(width, height int) (int, int) {
	if o.swapsSides() {
		return height, width
	}
	return width, height
}

func (o Orientation) swapsSides() bool { return o >= 5 }

// Upright gives a stored picture as a viewer shows it.
func (o Orientation) Upright(stored Image) Image {
	fromRight, fromBottom := o == 2 || o == 3 || o == 7 || o == 8, o == 3 || o == 4 || o == 6 || o == 7
	width, height := o.Size(stored.Width, stored.Height)
	rgb := make([]byte, 0, len(stored.RGB))
	for row := range height {
		for column := range width {
			x, y := o.Size(column, row)
			if fromRight {
				x = stored.Width - 1 - x
			}
			if fromBottom {
				y = stored.Height - 1 - y
			}
			rgb = append(rgb, stored.RGB[3*(y*stored.Width+x):][:3]...)
		}
	}
	return Image{width, height, rgb}
}
