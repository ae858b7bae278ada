package network

import (
	"math"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/ground/onnx"
)

// readCoordinates reads a row for each keypoint. With a window_unit, one more row holds the window's centre, and
// its log side where the others have their deviation.
func readCoordinates(t onnx.Tensor, spec *outputSpec, keypoints int, c crop) (output, error) {
	columns, rows := spec.Columns, keypoints
	if columns == nil {
		columns = []string{"x", "y"}
	}
	if spec.WindowUnit > 0 {
		rows++
	}
	width := len(columns)
	if !t.Is(1, rows, width) && !t.Is(1, 1, rows, width) && !t.Is(1, rows*width) {
		return output{}, wrongShape(t, []int{1, rows, width},
			"name each column in output.columns, as in [x, y, score], or choose output.kind: heatmaps, yolo or simcc")
	}
	x, y := slices.Index(columns, "x"), slices.Index(columns, "y")
	score, deviation := slices.Index(columns, "score"), slices.Index(columns, "deviation")

	o := newOutput(c)
	for row := range slices.Chunk(t.Values, width) {
		at, confidence := spec.toFrame(row[x], row[y], c), 1.0
		if score >= 0 {
			confidence = spec.confidence(row[score])
		}
		switch {
		case len(o.Pixels) == keypoints:
			if side := spec.windowSide(float64(row[deviation]), o.Zoom); geom.Finite(at[0], at[1], side) {
				o.proposals = []proposal{{window{at, side}, confidence}}
			}
		case deviation >= 0:
			o.addWithDeviation(at, confidence, float64(row[deviation]), c)
		default:
			o.add(at, confidence)
		}
	}
	return o, nil
}

// addWithDeviation takes a deviation in the crop's pixels. Without a usable one, the keypoint could be anywhere.
func (o *output) addWithDeviation(at [2]float64, confidence, deviation float64, c crop) {
	if !(deviation > 0 && geom.Finite(at[0], at[1], deviation)) {
		confidence = 0
		deviation = math.Hypot(float64(c.Width), float64(c.Height))
	}
	o.add(at, confidence)
	o.Deviations = append(o.Deviations, deviation*o.Zoom)
}
