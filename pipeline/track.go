package pipeline

import (
	"time"

	"slue/detector"
	"slue/uncertainty"
)

// longestGap is the most time between two frames of one video.
const longestGap = 500 * time.Millisecond

// track is all that passes from one frame to the next.
type track struct {
	detection     detector.Detection
	stamp         time.Duration
	width, height int
}

// Track is Observe for the frames of a video, in their order. While the object is held, it looks where the object was
// and skips the search. It starts afresh after a frame that does not pass the gate, a gap, or a jump back in time.
//
// Use it only with a calibration whose Tracks is true. Any other refuses its tracked frames.
func (p *Pipeline) Track(f Frame) (Observation, detector.Image) {
	last := p.last
	p.last = nil
	o, image := p.observe(f, func(image detector.Image) (detector.Detection, bool, error) {
		if !last.leadsTo(f.Stamp, image) {
			return p.search(image)
		}
		return p.detector.Follow(image, last.detection)
	})
	if o.Status == uncertainty.OK {
		p.last = &track{o.detection, f.Stamp, image.Width, image.Height}
	}
	return o, image
}

func (t *track) leadsTo(stamp time.Duration, image detector.Image) bool {
	return t != nil && stamp > t.stamp && stamp-t.stamp <= longestGap && image.Width == t.width && image.Height == t.height
}

// Tracks reports whether the calibration was made on tracked video. Live frames must then go through Track, and
// otherwise through Observe.
func (c *Calibration) Tracks() bool { return c.Scores.Tracked > 0 }
