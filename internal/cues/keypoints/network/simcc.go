package network

import (
	"slices"

	"slue/internal/ground/onnx"
)

// readSimCC reads two tensors that score bins along x and along y. Bin i of n stands for pixel i × side / n. A
// keypoint's confidence is the lower of its two best scores.
func readSimCC(axes []onnx.Tensor, spec *outputSpec, keypoints int, c crop) (output, error) {
	for _, t := range axes {
		if !t.Is(1, keypoints, -1) {
			return output{}, wrongShape(t, []int{1, keypoints, -1}, "check the number of keypoints")
		}
	}
	if x, y := axes[0].Shape[2], axes[1].Shape[2]; (x-y)*int64(c.Width-c.Height) < 0 {
		return output{}, wrongShape(axes[0], "the other axis", "output.name is for x, and output.name_y for y")
	}
	o := newOutput(c)
	for keypoint := range keypoints {
		at, confidence := [2]float64{}, 1.0
		for axis, side := range [2]int{c.Width, c.Height} {
			count := int(axes[axis].Shape[2])
			bins := axes[axis].Values[keypoint*count:][:count]
			top := slices.Max(bins)
			at[axis] = float64(slices.Index(bins, top)*side) / float64(count)
			confidence = min(confidence, spec.confidence(top))
		}
		o.add(c.toFrame(at), confidence)
	}
	return o, nil
}
