package picture

import "gocv.io/x/gocv"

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
	const application1, exifMark = 0xe1, "Exif\x00\x00"
	switch {
	case hasMark(data, 0, "\xff\xd8"):
		for marker, rest := range segments(data) {
			if marker == application1 && hasMark(rest, 0, exifMark) {
				return rest[len(exifMark):]
			}
		}
	case hasMark(data, 0, pngMark):
		for name, chunk := range chunks(data) {
			if name == "eXIf" {
				return chunk[8:]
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

// Mirrors is false for those that only turn.
func (o Orientation) Mirrors() bool { return o == 2 || o == 4 || o == 5 || o == 7 }

func (o Orientation) swapsSides() bool { return o >= 5 }

// Upright gives a stored picture as a viewer shows it. The picture must pass Check.
func (o Orientation) Upright(stored Image) Image {
	const both, topForBottom, leftForRight = -1, 0, 1
	upright := Black(o.Size(stored.Width, stored.Height))
	source, target := share(stored), share(upright)
	defer source.Close()
	defer target.Close()
	if o.swapsSides() {
		gocv.Transpose(source.Mat, &target.Mat)
	} else {
		source.CopyTo(&target.Mat)
	}
	switch o {
	case 2, 6:
		gocv.Flip(target.Mat, &target.Mat, leftForRight)
	case 3, 7:
		gocv.Flip(target.Mat, &target.Mat, both)
	case 4, 8:
		gocv.Flip(target.Mat, &target.Mat, topForBottom)
	}
	return upright
}
