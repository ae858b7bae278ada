package smear

import (
	"image"
	"math"

	"slue/internal/ground/picture"
)

const (
	// cells is how many a window has along a side.
	cells = 48
	// leastCell is in pixels. With finer cells, an image that is merely small would look smeared.
	leastCell = 2
)

// A window is a square of cells. Pixel centres lie at whole coordinates, and so do those of cells.
type window struct {
	// first is the pixel at the centre of the top left cell, and cell is a cell's side in pixels.
	first [2]float64
	cell  float64
}

// A grid has a grey for each cell, by rows.
type grid [cells][cells]float64

// A region has one span of cells in each row.
type region [cells]struct{ from, to int }

func windowRound(keypoints [][2]float64, diameter float64) window {
	w := window{cell: max(leastCell, diameter/cells)}
	for axis, along := range [2][2]float64{{1, 0}, {0, 1}} {
		low, high := extent(keypoints, along)
		w.first[axis] = (low+high)/2 - w.cell*(cells-1)/2
	}
	return w
}

// extent is how far some points reach, against a direction and along it.
func extent(points [][2]float64, along [2]float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, p := range points {
		at := along[0]*p[0] + along[1]*p[1]
		low, high = min(low, at), max(high, at)
	}
	return low, high
}

// greys adds up four samples in each cell, so its cost does not grow with the window.
func (w window) greys(frame picture.Image) (*grid, error) {
	const side = 2 * cells
	half := w.cell / 2
	fine, err := picture.Sample(frame, image.Pt(side, side), [6]float64{half, 0, w.first[0] - half/2, 0, half, w.first[1] - half/2})
	if err != nil {
		return nil, err
	}
	g := &grid{}
	for y := range cells {
		upper, lower := fine.RGB[3*side*2*y:], fine.RGB[3*side*(2*y+1):]
		for x := range cells {
			g[y][x] = float64(twoGreys(upper[6*x:]) + twoGreys(lower[6*x:]))
		}
	}
	return g, nil
}

// twoGreys is the sum of two pixels' luminance. It is not rounded, since a dim image has few levels.
func twoGreys(rgb []byte) int {
	return 299*(int(rgb[0])+int(rgb[3])) + 587*(int(rgb[1])+int(rgb[4])) + 114*(int(rgb[2])+int(rgb[5]))
}

// within is the cells that lie wholly in the frame. Its border would pass for a sharp edge.
func (w window) within(frame picture.Image) *region {
	r := &region{}
	for y := range r {
		r[y].to = cells
	}
	w.narrow(r, [2]float64{1, 0}, w.cell/2, float64(frame.Width-1)-w.cell/2)
	w.narrow(r, [2]float64{0, 1}, w.cell/2, float64(frame.Height-1)-w.cell/2)
	return r
}

// covered is the part of a region within a polygon of 16 sides round the keypoints.
func (w window) covered(shown *region, keypoints [][2]float64) *region {
	const pairsOfSides = 8
	r := *shown
	for i := range pairsOfSides {
		sin, cos := math.Sincos(math.Pi * float64(i) / pairsOfSides)
		along := [2]float64{cos, sin}
		low, high := extent(keypoints, along)
		w.narrow(&r, along, low-w.cell, high+w.cell)
	}
	return &r
}

// narrow keeps those of a region's cells whose pixels lie from low to high along a direction.
func (w window) narrow(r *region, along [2]float64, low, high float64) {
	for y := range r {
		start := along[0]*w.first[0] + along[1]*(w.first[1]+w.cell*float64(y))
		outside := func(x int) bool {
			at := start + along[0]*w.cell*float64(x)
			return at < low || at > high
		}
		span := &r[y]
		for span.from < span.to && outside(span.from) {
			span.from++
		}
		for span.from < span.to && outside(span.to-1) {
			span.to--
		}
	}
}
