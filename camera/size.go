package camera

import (
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// How far a principal point is from the image's middle, as a share of the side. Real lenses reach about 0.08.
const (
	farOff       = 0.10  // is refused
	suspectScale = 0.06  // is refused if both axes are off alike
	suspectSize  = 0.04  // is refused if the point is at the middle of a common size
	centred      = 0.015 // counts as at the middle
)

var commonSizes = [][2]int{
	{320, 240}, {424, 240}, {640, 360}, {640, 400}, {640, 480}, {752, 480}, {800, 600}, {848, 480}, {960, 540}, {1024, 768},
	{1280, 720}, {1280, 800}, {1280, 960}, {1280, 1024}, {1440, 1080}, {1600, 1200}, {1920, 1080}, {1920, 1200},
	{2048, 1536}, {2560, 1440}, {3840, 2160},
}

// checkPrincipalPoint catches a matrix that was made for another size of image. Its only sign is the principal point.
func checkPrincipalPoint(k geom.Mat, width, height int) error {
	cx, cy := k[2], k[5]
	if suitsSize(cx, cy, width, height) {
		return nil
	}
	return fmt.Errorf("the size is %dx%d, but the principal point (%.0f, %.0f) fits about %.0fx%.0f; use a calibration for this size, "+
		"or scale the matrices to it; if the images really are a crop, give --cropped or set the parameter cropped",
		width, height, cx, cy, 2*cx, 2*cy)
}

func suitsSize(cx, cy float64, width, height int) bool {
	offsets := func(width, height int) (across, down, worst float64) {
		across, down = cx/float64(width)-0.5, cy/float64(height)-0.5
		return across, down, max(math.Abs(across), math.Abs(down))
	}
	across, down, worst := offsets(width, height)
	switch {
	case cx < 0 && math.Abs(down) < suspectSize, cy < 0 && math.Abs(across) < suspectSize:
		// No image has its middle there, so this matrix was moved to follow a crop on one side.
		return true
	case worst > farOff, worst > suspectScale && math.Abs(across-down) < centred:
		return false
	case worst > suspectSize:
		return !slices.ContainsFunc(commonSizes, func(size [2]int) bool {
			_, _, worst := offsets(size[0], size[1])
			return worst < centred
		})
	}
	return true
}
