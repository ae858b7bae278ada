package calibration

import (
	"math"

	"slue/internal/estimate"
)

// zoomable are cameras whose images may also be enlarged and then cropped, or shrunk and then padded.
//
// That looks just like a wrong focal length. So it passes only where a wrong one is far-fetched: it would have to be
// off by leastZoom, with the object truly out of range by just enough to hide that.
type zoomable struct {
	cameras Cameras
	seen    *Range
}

const leastZoom = 2

func (z zoomable) Doubt(a *estimate.Answer) *estimate.Doubt {
	doubt := z.cameras.Doubt(a)
	if doubt == nil || z.seen == nil {
		return doubt
	}
	distance := distanceOf(a.Observation, a.Centre)
	for _, c := range z.cameras {
		zoom := a.Observation.Camera.K[0] / c.K[0]
		if max(zoom, 1/zoom) < leastZoom || z.seen.allows(distance/zoom) {
			continue
		}
		if (Cameras{c.zoomed(zoom)}).Doubt(a) == nil {
			return nil
		}
	}
	return doubt
}

// zoomed is the camera with its whole image resized.
func (c Camera) zoomed(zoom float64) Camera {
	c.Width = int(math.Round(zoom * float64(c.Width)))
	c.Height = int(math.Round(zoom * float64(c.Height)))
	for i := range 6 {
		c.K[i] *= zoom
	}
	return c
}
