package network

import (
	"math"

	"slue/internal/ground/geom"
	"slue/internal/object"
)

// outputSpec says how to read a network's tensors.
type outputSpec struct {
	object.Output
	// spareWindows are proposed besides those that a search for one instance needs.
	spareWindows int
}

// output is one network's answer, in frame pixels.
type output struct {
	Detection
	// proposals are where the object may be, likeliest first.
	proposals []proposal
}

// A proposal is a window, and a network's confidence that the object is in it.
type proposal struct {
	window
	confidence float64
}

func newOutput(c crop) output {
	return output{Detection: Detection{Zoom: max(c.zoom[0], c.zoom[1])}}
}

func (o *output) add(at [2]float64, confidence float64) {
	if !geom.Finite(at[0], at[1], confidence) {
		at, confidence = [2]float64{}, 0
	}
	o.Pixels, o.Confidences = append(o.Pixels, at), append(o.Confidences, confidence)
}

func distance(a, b [2]float64) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

func (out *outputSpec) activate(value float64) float64 {
	if out.Activation == "sigmoid" {
		return 1 / (1 + math.Exp(-value))
	}
	return value
}

// confidence makes a number from 0 to 1 of a network's score.
func (out *outputSpec) confidence(score float32) float64 {
	return max(0, min(1, out.activate(float64(score))))
}

// windowSide gives frame pixels.
func (out *outputSpec) windowSide(logSide, zoom float64) float64 {
	return zoom * out.WindowUnit * math.Exp(max(-3, min(3, logSide)))
}

// toFrame maps coordinates in the output's range.
func (out *outputSpec) toFrame(x, y float32, c crop) [2]float64 {
	at := [2]float64{float64(x), float64(y)}
	for axis, side := range [2]float64{float64(c.Width), float64(c.Height)} {
		switch {
		case out.Range == "unit":
			at[axis] = at[axis]*side - 0.5
		case out.Range == "signed":
			at[axis] = (at[axis]+1)/2*side - 0.5
		case out.Kind == "yolo":
			// YOLO counts pixels from the image's edge, not from the first pixel's centre.
			at[axis] -= 0.5
		}
	}
	return c.toFrame(at)
}
