package detector

import (
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// reading is one network's answer, in frame pixels.
type reading struct {
	Detection
	// windows are where the object may be, likeliest first.
	windows []window
}

func newReading(v view) reading {
	return reading{Detection: Detection{Zoom: max(v.zoom[0], v.zoom[1])}}
}

func (r *reading) add(at [2]float64, confidence float64) {
	if !geom.Finite(at[0], at[1], confidence) {
		at, confidence = [2]float64{}, 0
	}
	r.Pixels, r.Confidences = append(r.Pixels, at), append(r.Confidences, confidence)
}

func readCoordinates(values []float32, span string, v view) reading {
	r := newReading(v)
	for pair := range slices.Chunk(values, 2) {
		at := [2]float64{float64(pair[0]), float64(pair[1])}
		for axis, side := range [2]float64{float64(v.Width), float64(v.Height)} {
			switch span {
			case "unit":
				at[axis] = at[axis]*side - 0.5
			case "signed":
				at[axis] = (at[axis]+1)/2*side - 0.5
			}
		}
		r.add(v.toFrame(at), 1)
	}
	return r
}

type heatmaps struct {
	values            []float32
	columns, rows     int
	mapStep, cellStep int
	spec              *outputSpec
	view              view
}

func newHeatmaps(values []float32, shape []int64, spec *outputSpec, v view) heatmaps {
	if spec.Layout == "nhwc" {
		return heatmaps{values, int(shape[2]), int(shape[1]), 1, int(shape[3]), spec, v}
	}
	return heatmaps{values, int(shape[3]), int(shape[2]), int(shape[2] * shape[3]), 1, spec, v}
}

func (h heatmaps) raw(index, cell int) float64 {
	return float64(h.values[index*h.mapStep+cell*h.cellStep])
}

func (h heatmaps) height(index, cell int) float64 {
	if h.spec.Activation == "sigmoid" {
		return 1 / (1 + math.Exp(-h.raw(index, cell)))
	}
	return h.raw(index, cell)
}

// highest is the best cell of a map among those allowed, or -1.
func (h heatmaps) highest(index int, allowed func(cell int) bool) int {
	best, most := -1, math.Inf(-1)
	for cell := range h.columns * h.rows {
		if x := h.raw(index, cell); x > most && (allowed == nil || allowed(cell)) {
			best, most = cell, x
		}
	}
	return best
}

// toFrame maps a place on the grid of cells.
func (h heatmaps) toFrame(at [2]float64) [2]float64 {
	for axis, stride := range [2]float64{float64(h.view.Width) / float64(h.columns), float64(h.view.Height) / float64(h.rows)} {
		if at[axis] *= stride; h.spec.Align == "centre" {
			at[axis] += (stride - 1) / 2
		}
	}
	return h.view.toFrame(at)
}

// peak fits a parabola to the log heights on each side of a cell, which is exact for a Gaussian.
func (h heatmaps) peak(index, cell int) (at [2]float64, confidence float64) {
	place, logHeight := [2]int{cell % h.columns, cell / h.columns}, func(cell int) float64 { return math.Log(max(h.height(index, cell), 1e-12)) }
	top := logHeight(cell)
	for axis, step := range [2]int{1, h.columns} {
		at[axis] = float64(place[axis])
		if place[axis] == 0 || place[axis] == [2]int{h.columns, h.rows}[axis]-1 {
			continue
		}
		before, after := logHeight(cell-step), logHeight(cell+step)
		if bend := 2*logHeight(cell) - before - after; bend > 0 {
			shift := max(-0.5, min(0.5, (after-before)/(2*bend)))
			at[axis] += shift
			// The height between cells, so that confidence does not depend on where the grid falls.
			top += min(bend, 1) * shift * shift / 2
		}
	}
	return h.toFrame(at), min(1, math.Exp(top))
}

const (
	mostWindows = 3
	// Further windows are offered only if their centre's confidence is at least this.
	leastWindowConfidence = 0.03
)

func (h heatmaps) read(keypoints int) reading {
	r := newReading(h.view)
	for index := range keypoints {
		if cell := h.highest(index, nil); cell >= 0 {
			r.add(h.peak(index, cell))
		} else {
			r.add([2]float64{}, 0)
		}
	}
	apart := func(cell int) bool {
		at := h.toFrame([2]float64{float64(cell % h.columns), float64(cell / h.columns)})
		return !slices.ContainsFunc(r.windows, func(w window) bool { return math.Hypot(at[0]-w.centre[0], at[1]-w.centre[1]) < w.side/4 })
	}
	for h.spec.WindowUnit > 0 && len(r.windows) < mostWindows {
		cell := h.highest(keypoints, apart)
		if cell < 0 {
			break
		}
		centre, confidence := h.peak(keypoints, cell)
		side := r.Zoom * h.spec.WindowUnit * math.Exp(max(-3, min(3, h.raw(keypoints+1, cell))))
		if len(r.windows) > 0 && confidence < leastWindowConfidence || !geom.Finite(centre[0], centre[1], side) {
			break
		}
		r.windows = append(r.windows, window{centre, side})
	}
	return r
}
