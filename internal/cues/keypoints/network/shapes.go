package network

import (
	"slue/internal/ground/onnx"
	"slue/internal/object"
)

// trialSize is that of the blank image on which a network is first tried.
func trialSize(in *object.Input) (width, height int) {
	if !in.AnySize() {
		return in.Width, in.Height
	}
	height = roundUp(leastShortSide(in), in.Multiple)
	return height + in.Multiple, height
}

func leastShortSide(in *object.Input) int {
	if in.Resize == "pyramid" {
		return coarsestSide
	}
	return in.ShortSide
}

// shapesOf spans what a network is given, for frames that are up to 16 times as long as they are wide. Thinner ones
// are left out because some networks cannot be built for an input of a few pixels.
func shapesOf(in *object.Input) onnx.Shapes {
	if !in.AnySize() {
		only := inputShape(in, in.Width, in.Height)
		return onnx.Shapes{Least: only, Usual: only, Most: only}
	}
	padded := func(width, height int) []int64 {
		return inputShape(in, roundUp(width, in.Multiple), roundUp(height, in.Multiple))
	}
	trialWidth, _ := trialSize(in)
	least := max(1, min(in.ShortSide, leastShortSide(in))/mostOblong)
	most := max(mostOblong*in.ShortSide, trialWidth)
	return onnx.Shapes{Least: padded(least, least), Usual: padded(in.ShortSide*4/3, in.ShortSide), Most: padded(most, most)}
}
