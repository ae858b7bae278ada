package picture

import "fmt"

// checkPairOrder refuses YUYV bytes that are labelled as UYVY, and the reverse. Drivers have given both one name.
// Read the wrong way, brightness passes for both U and V: they then vary together, and far more than Y does.
func (r Raw) checkPairOrder(lumaAt int) error {
	const pair, rowsApart, bytesApart = 4, 16, 64
	var luma, common, opposed, samples int
	for row := 0; row < r.Height; row += rowsApart {
		data := r.Data[row*r.Step:][:2*r.Width]
		for at := 0; at+bytesApart+pair <= len(data); at += bytesApart {
			change := func(i int) int { return int(data[at+bytesApart+i]) - int(data[at+i]) }
			u, v := change(1-lumaAt), change(3-lumaAt)
			luma += abs(change(lumaAt) + change(lumaAt+2))
			common += abs(u + v)
			opposed += abs(u - v)
			samples++
		}
	}
	const leastSamples, leastChange = 100, 4
	if samples < leastSamples || common < leastChange*samples || common < 2*max(luma, opposed) {
		return nil
	}
	seems := [...]string{"UYVY, whose encoding is yuv422", "YUYV, whose encoding is yuv422_yuy2"}[lumaAt]
	return fmt.Errorf("the image's encoding is %s, but its bytes look like %s; correct the driver's pixel format", r.Encoding, seems)
}

func abs(x int) int { return max(x, -x) }
