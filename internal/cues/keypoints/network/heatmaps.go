package network

import (
	"fmt"
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
)

type heatmaps struct {
	values            []float32
	columns, rows     int
	mapStep, cellStep int
	spec              *outputSpec
	crop              crop
}

func readHeatmaps(t onnx.Tensor, spec *outputSpec, keypoints int, c crop) (output, error) {
	maps := keypoints
	if spec.WindowUnit > 0 {
		maps += 2 * max(spec.Classes, 1)
	}
	if spec.Maps != nil {
		maps = -1
	}
	if want := imageShape(spec.Layout, maps, -1, -1); !t.Is(want...) {
		return output{}, wrongShape(t, want, "if some maps are spare, list the keypoints' in output.maps")
	}
	h := newHeatmaps(t.Values, t.Shape, spec, c)
	if count := len(t.Values) / (h.columns * h.rows); spec.Maps != nil && slices.Max(spec.Maps) >= count {
		return output{}, fmt.Errorf("output.maps names map %d, but the network gives %d, numbered from 0", slices.Max(spec.Maps), count)
	}
	return h.read(keypoints), nil
}

func newHeatmaps(values []float32, shape []int64, spec *outputSpec, c crop) heatmaps {
	if spec.Layout == "nhwc" {
		return heatmaps{values, int(shape[2]), int(shape[1]), 1, int(shape[3]), spec, c}
	}
	return heatmaps{values, int(shape[3]), int(shape[2]), int(shape[2] * shape[3]), 1, spec, c}
}

func (h heatmaps) raw(index, cell int) float64 {
	return float64(h.values[index*h.mapStep+cell*h.cellStep])
}

func (h heatmaps) height(index, cell int) float64 {
	return h.spec.activate(h.raw(index, cell))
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
	for axis, stride := range [2]float64{float64(h.crop.Width) / float64(h.columns), float64(h.crop.Height) / float64(h.rows)} {
		at[axis] *= stride
		if h.spec.Align == "centre" {
			at[axis] += (stride - 1) / 2
		}
	}
	return h.crop.toFrame(at)
}

// peak fits a parabola to the log heights on each side of a cell, which is exact for a Gaussian.
func (h heatmaps) peak(index, cell int) (at [2]float64, confidence float64) {
	place := [2]int{cell % h.columns, cell / h.columns}
	logHeight := func(cell int) float64 { return math.Log(max(h.height(index, cell), 1e-12)) }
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

func (h heatmaps) read(keypoints int) output {
	o := newOutput(h.crop)
	for index := range keypoints {
		if h.spec.Maps != nil {
			index = h.spec.Maps[index]
		}
		if cell := h.highest(index, nil); cell >= 0 {
			o.add(h.peak(index, cell))
		} else {
			o.add([2]float64{}, 0)
		}
	}
	if h.spec.WindowUnit > 0 {
		o.proposals = h.propose(keypoints+2*h.spec.Class, o.Zoom)
	}
	return o
}

// propose reads windows from a map of their centres, and the map of log sides that follows it.
func (h heatmaps) propose(centres int, zoom float64) (found []proposal) {
	apart := func(cell int) bool {
		if found == nil {
			return true
		}
		at := h.toFrame([2]float64{float64(cell % h.columns), float64(cell / h.columns)})
		return !slices.ContainsFunc(found, func(p proposal) bool { return distance(at, p.centre) < p.side/4 })
	}
	least := min(leastWindowConfidence, h.spec.LastRound().LeastConfidence)
	for len(found) < h.spec.windowsEach()+h.spec.spareWindows {
		cell := h.highest(centres, apart)
		if cell < 0 {
			break
		}
		centre, confidence := h.peak(centres, cell)
		side := h.spec.windowSide(h.raw(centres+1, cell), zoom)
		if len(found) > 0 && confidence < least || !geom.Finite(centre[0], centre[1], side) {
			break
		}
		found = append(found, proposal{window{centre, side}, confidence})
	}
	return found
}
