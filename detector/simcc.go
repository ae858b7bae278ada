package detector

import "slices"

// readSimCC reads two tensors that score bins along x and along y. Bin i of n stands for pixel i × side / n. A
// keypoint's confidence is the lower of its two best scores.
func readSimCC(axes []tensor, spec *outputSpec, keypoints int, v view) (reading, error) {
	for _, t := range axes {
		if !t.is(1, keypoints, -1) {
			return reading{}, t.misfit([]int{1, keypoints, -1}, "check the number of keypoints")
		}
	}
	if x, y := axes[0].shape[2], axes[1].shape[2]; (x-y)*int64(v.Width-v.Height) < 0 {
		return reading{}, axes[0].misfit("the other axis", "output.name is for x, and output.name_y for y")
	}
	r := newReading(v)
	for keypoint := range keypoints {
		at, confidence := [2]float64{}, 1.0
		for axis, side := range [2]int{v.Width, v.Height} {
			count := int(axes[axis].shape[2])
			bins := axes[axis].values[keypoint*count:][:count]
			top := slices.Max(bins)
			at[axis] = float64(slices.Index(bins, top)*side) / float64(count)
			confidence = min(confidence, spec.confidence(top))
		}
		r.add(v.toFrame(at), confidence)
	}
	return r, nil
}
