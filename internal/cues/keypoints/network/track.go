package network

import (
	"slices"

	"slue/internal/ground/picture"
)

// Follow is Detect for the frame after last in a video. It looks first where the object was, and searches only if
// the refiner is not sure of it there. tracked says that the answer came from that first look.
//
// Tracked keypoints have other errors than those of a search, so they need a calibration that was made this way.
func (d *Detector) Follow(frame Image, last Detection) (found Detection, tracked bool, err error) {
	if err := picture.Check(frame); err != nil {
		return Detection{}, false, err
	}
	return d.followOne(NewScans(frame), last)
}

func (d *Detector) followOne(s *Scans, last Detection) (found Detection, tracked bool, err error) {
	if d.finder.input.Resize != "pyramid" || last.next.side == 0 {
		found, err = d.detect(s)
		return found, false, err
	}
	h := hunt{Detector: d, frame: s.frame}
	if h.best, err = h.follow(last.next); err != nil || h.done() {
		return h.best, true, err
	}
	searched, err := d.search(s)
	if err != nil || searched.MeanConfidence() >= h.best.MeanConfidence() {
		return searched, false, err
	}
	return h.best, true, nil
}

// Shifted is a copy whose pixels have each moved, while the object came to look so many times as large.
func (d Detection) Shifted(shifts [][2]float64, growth float64) Detection {
	d.Pixels = slices.Clone(d.Pixels)
	for i, shift := range shifts {
		for axis, x := range shift {
			d.Pixels[i][axis] += x
			d.next.centre[axis] += x / float64(len(shifts))
		}
	}
	d.next.side *= growth
	return d
}
