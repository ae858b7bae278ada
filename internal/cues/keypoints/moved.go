package keypoints

import (
	"slue/camera"
	"slue/internal/cues"
	"slue/internal/ground/geom"
)

func (s seed) Moved(shot *cues.Shot, start cues.Start, from, to geom.Pose) cues.Start {
	return s.cue.Moved(shot.Camera, start, from, to)
}

// Moved shifts each detected pixel as its keypoint's image shifts, and gates the result.
func (c *Cue) Moved(lens *camera.Camera, start cues.Start, from, to geom.Pose) cues.Start {
	t := start.Term.(*term)
	shifts := make([][2]float64, len(c.object.Keypoints))
	for i, point := range c.object.Keypoints {
		before, sawBefore := cues.PixelOf(t.lens, geom.Transform(from, point))
		after, seesAfter := cues.PixelOf(lens, geom.Transform(to, point))
		if !sawBefore || !seesAfter {
			return cues.Start{Refusal: "a keypoint is out of the lens's sight"}
		}
		shifts[i] = [2]float64{after[0] - before[0], after[1] - before[1]}
	}
	middle := c.object.BoxCentre
	moved := c.Gate(lens, t.detection.Shifted(shifts, geom.Transform(from, middle)[2]/geom.Transform(to, middle)[2]))
	moved.Term.(*term).carried = true
	moved.Instance, moved.Tracked = start.Instance, true
	return moved
}
