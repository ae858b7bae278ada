package calibration

import (
	"math"

	"slue/internal/ground/geom"
)

// An imageAxis is one direction of a camera's image.
type imageAxis struct{ side, focal, centre float64 }

func (c Camera) axes() [2]imageAxis {
	return [2]imageAxis{{float64(c.Width), c.K[0], c.K[2]}, {float64(c.Height), c.K[4], c.K[5]}}
}

// scales are the least and the most that an image may have been resized by, along one axis.
type scales struct{ least, most float64 }

// mostBinning is how many pixels a side a sensor may join into one.
const mostBinning = 4

// asImagesOf gives the K that this camera would have if its images were made into those of another: resized to the
// other's width, height or both, or binned, and then cropped or padded. Each is the nearest to the other's K.
//
// A crop that is then enlarged freely is not among them, since it looks just like a wrong focal length. See zoomable.
func (c Camera) asImagesOf(live Camera) (all []geom.Mat) {
	from, to := c.axes(), live.axes()
	if c.Width == 0 {
		from = [2]imageAxis{from[0].withLikelySide(to[0]), from[1].withLikelySide(to[1])}
	}
	byWidth, byHeight := from[0].scalesTo(to[0]), from[1].scalesTo(to[1])
	ways := [][2]scales{{byWidth, byHeight}, {byWidth, byWidth}, {byHeight, byHeight}}
	if from[0].side != to[0].side || from[1].side != to[1].side {
		for binning := 1.0; binning <= mostBinning; binning++ {
			exactly := scales{1 / binning, 1 / binning}
			ways = append(ways, [2]scales{exactly, exactly})
		}
	}
	for _, way := range ways {
		across, down := from[0].nearest(to[0], way[0]), from[1].nearest(to[1], way[1])
		all = append(all, geom.Mat{across.focal, c.K[1] * across.focal / c.K[0], across.centre, 0, down.focal, down.centre, 0, 0, 1})
	}
	return all
}

// withLikelySide is for a file that has no size. A real lens's principal point is near the middle, so the other image is
// the whole one unless that would put it far off.
func (a imageAxis) withLikelySide(other imageAxis) imageAxis {
	const offCentre, rounding = 0.08, 2
	whole := other.side * a.focal / other.focal
	switch twice := 2*a.centre + 1; {
	case math.Abs(whole-twice) > offCentre*twice:
		a.side = (1 + offCentre) * twice
	case math.Abs(whole-other.side) <= rounding:
		a.side = other.side
	default:
		a.side = whole
	}
	return a
}

// scalesTo allows for the rounding of the new side.
func (a imageAxis) scalesTo(other imageAxis) scales {
	if a.side == other.side {
		return scales{1, 1}
	}
	return scales{(other.side - 1) / a.side, (other.side + 1) / a.side}
}

func (a imageAxis) nearest(other imageAxis, s scales) imageAxis {
	scale := min(max(other.focal/a.focal, s.least), s.most)
	// Some tools scale about the first pixel's centre, and some about its corner.
	corner := (scale - 1) / 2
	spare := other.side - scale*a.side
	low := scale*a.centre + min(0, corner) + min(0, spare)
	high := scale*a.centre + max(0, corner) + max(0, spare)
	return imageAxis{side: other.side, focal: scale * a.focal, centre: min(max(other.centre, low), high)}
}
