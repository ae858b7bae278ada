package recording

import (
	"fmt"
	"log/slog"
	"slices"

	"slue/internal/ground/geom"
	"slue/internal/object"
)

// commented logs how a source's cameras are read and, once it is closed, what was wrong with its true poses.
type commented struct {
	Source
	object   *object.Object
	readings map[string]bool
	// counts are those of the last pass.
	counts labelCounts
}

type labelCounts struct{ labelled, behind, far int }

func (c *commented) Each(visit func(Frame) error) error {
	c.counts = labelCounts{}
	return c.Source.Each(func(frame Frame) error {
		if frame.Camera != nil && !c.readings[frame.Camera.Reading()] {
			c.readings[frame.Camera.Reading()] = true
			slog.Info("taking images as " + frame.Camera.Reading())
		}
		for _, truth := range frame.Truths {
			c.count(truth)
		}
		return visit(frame)
	})
}

func (c *commented) count(truth geom.Pose) {
	c.counts.labelled++
	if isBehind(c.object, truth) {
		c.counts.behind++
	} else if isFar(c.object, truth) {
		c.counts.far++
	}
}

func (c *commented) Close() error {
	const units = "the units must be metres in a bag and millimetres in a BOP scene"
	if c.counts.behind > 0 {
		slog.Warn(fmt.Sprintf("%d of %d true poses put the object behind the camera; the image's frame must be an optical frame "+
			"(z forward, x right, y down), the pose must be the object's and not the camera's, and %s", c.counts.behind, c.counts.labelled, units))
	}
	if c.counts.far > 0 {
		slog.Warn(fmt.Sprintf("%d of %d true poses put the object too far away to be seen; %s", c.counts.far, c.counts.labelled, units))
	}
	return c.Source.Close()
}

func isBehind(o *object.Object, truth geom.Pose) bool {
	return slices.ContainsFunc(o.Keypoints, func(point [3]float64) bool { return geom.Transform(truth, point)[2] <= 0 })
}

// isFar is true where the object would span a pixel or two, even through a long lens.
func isFar(o *object.Object, truth geom.Pose) bool {
	const mostSizes = 1000
	size := 0.0
	for _, point := range o.Keypoints {
		size = max(size, geom.Norm(geom.Sub(point, o.Keypoints[0])))
	}
	return geom.Norm(truth.T) > mostSizes*size
}
