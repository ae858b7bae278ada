package network

import "math"

// agreement is how far apart, in network pixels, two detections of a keypoint may be and still be averaged.
const agreement = 6.0

// merge averages two detections of each keypoint by confidence. Where they disagree, it keeps the more confident one,
// and counts the other as having seen nothing.
func merge(first, second Detection) Detection {
	for i, a := range first.Pixels {
		b := second.Pixels[i]
		ca, cb := first.Confidences[i], second.Confidences[i]
		if apart := math.Hypot(a[0]-b[0], a[1]-b[1]) > agreement*second.Zoom; apart && ca > cb {
			cb = 0
		} else if apart {
			ca = 0
		}
		second.Confidences[i] = (ca + cb) / 2
		if ca > 0 {
			share := ca * ca / (ca*ca + cb*cb)
			second.Pixels[i] = [2]float64{b[0] + share*(a[0]-b[0]), b[1] + share*(a[1]-b[1])}
			if second.Deviations != nil {
				// Both detections are of the same pixels, so averaging is not taken to shrink the error.
				second.Deviations[i] += share * (first.Deviations[i] - second.Deviations[i])
			}
		}
	}
	return second
}
