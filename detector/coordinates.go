package detector

import (
	"math"
	"slices"

	"slue/internal/ground/geom"
)

// readCoordinates reads a row for each keypoint. With a window_unit, one more row holds the window's centre, and
// its log side where the others have their deviation.
func readCoordinates(t tensor, spec *outputSpec, keypoints int, v view) (reading, error) {
	columns, rows := spec.Columns, keypoints
	if columns == nil {
		columns = []string{"x", "y"}
	}
	if spec.WindowUnit > 0 {
		rows++
	}
	width := len(columns)
	if !t.is(1, rows, width) && !t.is(1, 1, rows, width) && !t.is(1, rows*width) {
		return reading{}, t.misfit([]int{1, rows, width},
			"name each column in output.columns, as in [x, y, score], or choose output.kind: heatmaps, yolo or simcc")
	}
	x, y := slices.Index(columns, "x"), slices.Index(columns, "y")
	score, deviation := slices.Index(columns, "score"), slices.Index(columns, "deviation")

	r := newReading(v)
	for row := range slices.Chunk(t.values, width) {
		at, confidence := spec.toFrame(row[x], row[y], v), 1.0
		if score >= 0 {
			confidence = spec.confidence(row[score])
		}
		switch {
		case len(r.Pixels) == keypoints:
			if side := spec.windowSide(float64(row[deviation]), r.Zoom); geom.Finite(at[0], at[1], side) {
				r.proposals = []proposal{{window{at, side}, confidence}}
			}
		case deviation >= 0:
			r.addWithDeviation(at, confidence, float64(row[deviation]), v)
		default:
			r.add(at, confidence)
		}
	}
	return r, nil
}

// addWithDeviation takes a deviation in the view's pixels. Without a usable one, the keypoint could be anywhere.
func (r *reading) addWithDeviation(at [2]float64, confidence, deviation float64, v view) {
	if !(deviation > 0 && geom.Finite(at[0], at[1], deviation)) {
		confidence = 0
		deviation = math.Hypot(float64(v.Width), float64(v.Height))
	}
	r.add(at, confidence)
	r.Deviations = append(r.Deviations, deviation*r.Zoom)
}
